function mpc = valley
% An invented valley: a 132 kV ring between a dam and the national grid, with 33 kV feeders.
% Branches 1 and 2 are a double circuit, and so are 9 and 10.
mpc.version = '2';
mpc.baseMVA = 100;

%  bus type Pd    Qd  Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
   1   3    0     0   0  0  1    1  0  132    1    1.1  0.9;
   2   1    35    9   0  0  1    1  0  132    1    1.1  0.9;
   3   1    48    12  0  0  1    1  0  132    1    1.1  0.9;
   4   1    22    6   0  0  1    1  0  132    1    1.1  0.9;
   5   2    0     0   0  0  2    1  0  132    1    1.1  0.9;
   6   1    17.5  4   0  0  2    1  0  132    1    1.1  0.9;
   7   1    12    3   0  0  2    1  0  33     1    1.1  0.9;
   8   1    6.5   2   0  0  2    1  0  33     1    1.1  0.9;
   9   1    64    20  0  0  1    1  0  132    1    1.1  0.9;
   10  1    9     2   0  0  1    1  0  33     1    1.1  0.9;
];

%  bus Pg  Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
   1   140 0  90   -90  1  100   1      250  0;
   5   75  0  40   -40  1  100   1      90   0;
];

%  from to r     x     b    rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [
   1    2  0.010 0.045 0.01 150   0     0     0     0     1      -360   360;
   1    2  0.010 0.045 0.01 150   0     0     0     0     1      -360   360;
   2    3  0.014 0.060 0.01 120   0     0     0     0     1      -360   360;
   3    4  0.018 0.075 0.02 120   0     0     0     0     1      -360   360;
   4    5  0.022 0.090 0.02 120   0     0     0     0     1      -360   360;
   5    6  0.016 0.070 0.02 120   0     0     0     0     1      -360   360;
   6    2  0.020 0.085 0.02 120   0     0     0     0     1      -360   360;
   6    7  0.005 0.120 0    30    0     0     1     0     1      -360   360;
   3    9  0.006 0.025 0.01 80    0     0     0     0     1      -360   360;
   3    9  0.006 0.025 0.01 80    0     0     0     0     1      -360   360;
   7    8  0.090 0.180 0    15    0     0     0     0     1      -360   360;
   4    10 0.006 0.150 0    20    0     0     1     0     1      -360   360;
];

mpc.bus_name = {
   'Grid intake';
   'Bridgefoot';
   'Market';
   'Quarry';
   'Dam';
   'Upper mill';
   'Orchard';
   'High farm';
   'Smelter';
   'Spa';
};
