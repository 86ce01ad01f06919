.. Written by 'make bench'.

Each cell is 8250 / ace_uart.

Targets
-------

==========================================================  =============  ============  =========  ===========  ==========  =========
Work                                                        Cycles a byte  Interrupts/s  CPU        Line rate    Bytes lost  Target
==========================================================  =============  ============  =========  ===========  ==========  =========
One port receiving                                          2.50 / 1.38    1548 / 1548   8% / 6%    99% / 99%    0 / 0       1.40
The same at trigger 14                                      2.29 / 1.22    887 / 887     7% / 5%    99% / 99%    0 / 0       1.22
One port sending                                            1.25 / 1.06    782 / 782     3% / 3%    100% / 100%  0 / 0       1.13
Four ports both ways                                        2.30 / 1.52    9270 / 9331   41% / 33%  99% / 99%    0 / 0       1.55
The same at trigger 14, with a status register              1.98 / 1.21    5459 / 6292   36% / 25%  99% / 99%    0 / 0       1.25
TL16C450 receiving                                          6.00 / 4.00    4952 / 4952   13% / 12%  99% / 99%    0 / 0       4.00
Four ports receiving 1 Mbaud                                2.18 / 1.85    8 / 32486     46% / 98%  44% / 98%    90397 / 0   none lost
Four ports both ways at 1 Mbaud, CRTSCTS                    1.78 / 1.39    7781 / 11285  98% / 94%  55% / 67%    31 / 0      none lost
The same at trigger 14, with CRTSCTS and a status register  1.71 / 1.31    7422 / 8436   98% / 98%  58% / 76%    136 / 0     75%
One busy port among 16 open, with a status register         4.38 / 1.63    1546 / 1548   11% / 7%   99% / 99%    0 / 0       none lost
Four ports both ways at 115200, no IRQ                      1.59 / 1.58    0 / 0         8% / 32%   17% / 98%    0 / 0       95%
==========================================================  =============  ============  =========  ===========  ==========  =========

Ports and rates
---------------

============  =============  =============  =========  ==========  ==========
Ports x baud  Cycles a byte  Interrupts/s   CPU        Line rate   Bytes lost
============  =============  =============  =========  ==========  ==========
1 x 9600      1.88 / 1.22    179 / 180      3% / 2%    99% / 100%  0 / 0
1 x 115200    1.78 / 1.22    2137 / 2150    9% / 8%    99% / 100%  0 / 0
1 x 460800    1.75 / 1.22    5599 / 8552    29% / 24%  97% / 99%   0 / 0
1 x 1500000   1.78 / 1.36    23965 / 23137  79% / 70%  87% / 96%   0 / 0
4 x 9600      2.23 / 1.50    658 / 719      7% / 6%    99% / 100%  0 / 0
4 x 115200    2.20 / 1.53    7896 / 8549    37% / 31%  100% / 99%  0 / 0
4 x 460800    1.98 / 1.49    19818 / 25503  99% / 94%  96% / 99%   0 / 0
16 x 9600     3.83 / 1.41    2573 / 2876    23% / 15%  99% / 100%  0 / 0
16 x 38400    3.77 / 1.46    10939 / 10898  69% / 41%  99% / 99%   0 / 0
16 x 115200   2.52 / 1.39    5602 / 8730    78% / 80%  68% / 98%   0 / 0
64 x 9600     n/a / 2.05     n/a / 9701     n/a / 55%  n/a / 99%   n/a / 0
64 x 19200    n/a / 1.49     n/a / 2290     n/a / 60%  n/a / 96%   n/a / 0
============  =============  =============  =========  ==========  ==========

Other figures
-------------

=====================================================================================  ===============
Measure                                                                                Result
=====================================================================================  ===============
Bus cycles a second on an idle open port                                               0.0 / 2.0
Adding a board with one chip and a given IRQ, in ms                                    n/a / 15.8
From a lone byte's stop bit to read(), 9600 baud, in µs                                4251.4 / 4250.5
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                   4251.4 / 30.6
From a lone byte's stop bit to read(), 115200 baud, in µs                              412.7 / 411.9
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                 412.8 / 60.4
From the last stop bit to tcdrain's return, 9600 baud, in µs                           7173.5 / 49.1
From the last stop bit to tcdrain's return, 115200 baud, in µs                         7565.9 / 47.0
From the last stop bit to RS-485 release, 9600 baud, in µs                             n/a / 33.3
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs    n/a / 1061.6
From the last stop bit to RS-485 release, 115200 baud, in µs                           n/a / 9.3
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs  n/a / 92.8
Cycles an interrupt: one port receiving                                                20.0 / 11.0
Longest wait of user space, four ports at 1 Mbaud, in ms                               43.0 / 40.2
Cycles an interrupt: one busy port among 16 open, with a status register               35.0 / 13.0
=====================================================================================  ===============
