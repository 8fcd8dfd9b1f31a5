o 419
s OPTIMUM FOUND
v -built[1] -built[2] built[3] -built[4] -supplies[1,1] -supplies[1,2]
v -supplies[1,3] -supplies[1,4] -supplies[1,5] -supplies[2,1] -supplies[2,2]
v -supplies[2,3] -supplies[2,4] -supplies[2,5] supplies[3,1] supplies[3,2]
v supplies[3,3] supplies[3,4] supplies[3,5] -supplies[4,1] -supplies[4,2]
v -supplies[4,3] -supplies[4,4] -supplies[4,5]
