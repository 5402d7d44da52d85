function mpc = power
% An invented network. Généré à la main.
mpc.version = '2';
mpc.baseMVA = 100;
%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	2	1	95.5	10	4.5	0	1	1	0	230	1	1.1	0.9;
	7	1	-10	0	0	0	1	1	0	230	1	1.1	0.9;
	9	4	50	0	0	0	1	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	1	0	0	99	-99	1	100	0	500	0;
	1	0	0	99	-99	1	100	1	80	20;
	7	0	0	99	-99	1	100	1	60	0;
];
mpc.branch = [
	1	2	0.01	0.1	0	0	0	0	0	0	1	-360	360;
	2	7	0.01	0.2	0	75	0	90	0.8	2	1	-30	30;
	1	7	0.01	0.2	0	75	0	0	0	0	0	0	0;
];
mpc.gencost = [
	2	0	0	2	1	0	0	0	0	0;
	1	300	0	3	20	500	50	1100	80	2000;
	2	0	0	2	70	15	0	0	0	0;
	2	0	0	2	999	0	0	0	0	0;
	2	0	0	2	999	0	0	0	0	0;
	2	0	0	2	999	0	0	0	0	0;
];
mpc.genfuel = {'oil'; 'coal'; 'ng'};
