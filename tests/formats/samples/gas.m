function mgc = gas
mgc.units = 'si';
mgc.is_per_unit = 0;
mgc.gas_specific_gravity = 0.6;
mgc.temperature = 288.706;
mgc.sound_speed = 350;
mgc.junction = [
1 3000000 6000000 6000000 0 1
2 2000000 6000000 4000000 0 1
3 2000000 6000000 4000000 0 1
4 2000000 7000000 4000000 0 1
];
mgc.pipe = [
1 1 2 0.6 50000 0.01 2000000 7000000 1
2 3 2 0.4 20000 0.012 2000000 7000000 1
];
mgc.compressor = [
1 2 4 1 1.4 1e9 -1000 1000 2000000 7000000 2000000 7000000 1 10 2
];
mgc.receipt = [
1 1 0 200 50 1 1
];
mgc.delivery = [
11 3 0 20 20 0 1
12 4 0 30 30 0 1
13 4 0 9 2 1 1
];
end
