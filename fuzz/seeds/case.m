function mpc = tiny
%{
old
%}
mpc.bus = [
1 3 0;
2 1 ...
5;
3 1 2;
];
mpc.gen = [1 0 0 0 0 1 100 1 50];
mpc.branch = [
1 2 0.3 -0.4 0 0 0 0 0 0 1; % a line
];
mpc.dcline = [2 3 1 4];
mpc.bus_name = {'A'; 'King''s'; 'C'};
mpc.bus(1, 3) = 2;
