.. Written by 'make bench'.

Each cell is 8250 / ace_uart.

Targets
-------

==========================================================  =============  ============  =========  ===========  ==========  =========
Work                                                        Cycles a byte  Interrupts/s  CPU        Line rate    Bytes lost  Target
==========================================================  =============  ============  =========  ===========  ==========  =========
One port receiving                                          2.50 / 1.38    1548 / 1548   8% / 6%    99% / 99%    0 / 0       1.40
The same at trigger 14                                      2.29 / 1.22    887 / 887     7% / 5%    99% / 99%    0 / 0       1.22
One port sending                                            1.25 / 1.13    782 / 782     3% / 3%    100% / 100%  0 / 0       1.13
Four ports both ways                                        2.30 / 1.55    9263 / 9333   41% / 33%  99% / 99%    0 / 0       1.55
The same at trigger 14, with a status register              1.98 / 1.21    5425 / 6292   36% / 24%  99% / 99%    0 / 0       1.25
TL16C450 receiving                                          6.00 / 4.00    4953 / 4952   13% / 12%  99% / 99%    0 / 0       4.00
Four ports receiving 1 Mbaud                                2.18 / 1.86    8 / 32264     46% / 98%  43% / 98%    90825 / 0   none lost
Four ports both ways at 1 Mbaud, CRTSCTS                    1.80 / 1.39    8633 / 10845  99% / 94%  55% / 68%    25 / 0      none lost
The same at trigger 14, with CRTSCTS and a status register  1.71 / 1.29    7586 / 9117   99% / 98%  58% / 77%    90 / 0      75%
One busy port among 16 open, with a status register         4.38 / 1.63    1546 / 1547   11% / 7%   99% / 99%    0 / 0       none lost
Four ports both ways at 115200, no IRQ                      1.59 / 1.58    0 / 0         8% / 32%   17% / 98%    0 / 0       95%
==========================================================  =============  ============  =========  ===========  ==========  =========

Ports and rates
---------------

============  =============  =============  =========  ==========  ==========
Ports x baud  Cycles a byte  Interrupts/s   CPU        Line rate   Bytes lost
============  =============  =============  =========  ==========  ==========
1 x 9600      1.88 / 1.25    179 / 180      3% / 2%    99% / 100%  0 / 0
1 x 115200    1.78 / 1.25    2137 / 2151    9% / 8%    99% / 100%  0 / 0
1 x 460800    1.75 / 1.25    5602 / 8552    29% / 24%  97% / 99%   0 / 0
1 x 1500000   1.78 / 1.37    23977 / 22816  79% / 70%  87% / 97%   0 / 0
4 x 9600      2.21 / 1.53    658 / 719      7% / 6%    99% / 100%  0 / 0
4 x 115200    2.12 / 1.55    7796 / 8533    36% / 31%  99% / 99%   0 / 0
4 x 460800    1.98 / 1.52    19883 / 26316  99% / 95%  96% / 99%   0 / 0
16 x 9600     3.84 / 1.41    2602 / 2876    23% / 15%  99% / 100%  0 / 0
16 x 38400    3.73 / 1.45    10674 / 10643  69% / 41%  99% / 99%   0 / 0
16 x 115200   2.51 / 1.40    5833 / 9042    78% / 80%  69% / 98%   0 / 0
64 x 9600     n/a / 2.05     n/a / 9725     n/a / 54%  n/a / 99%   n/a / 0
64 x 19200    n/a / 1.61     n/a / 2820     n/a / 65%  n/a / 98%   n/a / 0
============  =============  =============  =========  ==========  ==========

Other figures
-------------

=====================================================================================  ===============
Measure                                                                                Result
=====================================================================================  ===============
Bus cycles a second on an idle open port                                               0.0 / 1.0
From a lone byte's stop bit to read(), 9600 baud, in µs                                4251.5 / 4250.3
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                   4251.3 / 30.2
From a lone byte's stop bit to read(), 115200 baud, in µs                              412.3 / 411.7
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                 412.7 / 60.1
From the last stop bit to tcdrain's return, 9600 baud, in µs                           7352.1 / 46.7
From the last stop bit to tcdrain's return, 115200 baud, in µs                         6364.7 / 40.3
From the last stop bit to RS-485 release, 9600 baud, in µs                             n/a / 29.9
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs    n/a / 1101.3
From the last stop bit to RS-485 release, 115200 baud, in µs                           n/a / 7.9
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs  n/a / 98.7
Cycles an interrupt: one port receiving                                                20.0 / 11.0
Longest wait of user space, four ports at 1 Mbaud, in ms                               39.7 / 38.2
Cycles an interrupt: one busy port among 16 open, with a status register               35.0 / 13.0
=====================================================================================  ===============
