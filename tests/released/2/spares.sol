=obj= 0.9755938430240625
copies[pump] 3
copies[valve] 3
copies[sensor] 3
copies[controller] 1
