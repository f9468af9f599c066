Creator "yFiles"
graph [ directed 1
 node [ id 0 isGroup 1 ]
 node [ id 1 label "A&ouml;" ]
 node [ id 2 ]
 edge [ source 1 target 2 weight 3 graphics [ targetArrow "standard" ] ] ]
