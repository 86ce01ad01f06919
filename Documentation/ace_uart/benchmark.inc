.. Written by 'make bench'.

Each cell is 8250 / ace_uart.

Targets
-------

==========================================================  =============  ============  =========  ===========  ==========  =========
Work                                                        Cycles a byte  Interrupts/s  CPU        Line rate    Bytes lost  Target
==========================================================  =============  ============  =========  ===========  ==========  =========
One port receiving                                          2.50 / 1.38    1547 / 1548   8% / 6%    99% / 99%    0 / 0       1.40
The same at trigger 14                                      2.29 / 1.22    887 / 887     7% / 5%    99% / 99%    0 / 0       1.22
One port sending                                            1.25 / 1.13    782 / 782     3% / 3%    100% / 100%  0 / 0       1.13
Four ports both ways                                        2.30 / 1.55    9269 / 9333   41% / 33%  99% / 100%   0 / 0       1.55
The same at trigger 14, with a status register              1.98 / 1.21    5434 / 6350   36% / 25%  99% / 100%   0 / 0       1.25
TL16C450 receiving                                          6.00 / 4.00    4953 / 4951   13% / 12%  99% / 99%    0 / 0       4.00
Four ports receiving 1 Mbaud                                2.18 / 1.69    8 / 24663     46% / 99%  43% / 99%    90602 / 0   none lost
Four ports both ways at 1 Mbaud, CRTSCTS                    1.79 / 1.40    8227 / 12407  99% / 93%  55% / 66%    23 / 0      none lost
The same at trigger 14, with CRTSCTS and a status register  1.72 / 1.25    7798 / 9425   97% / 93%  57% / 77%    106 / 0     75%
One busy port among 16 open, with a status register         4.38 / 1.63    1547 / 1547   11% / 7%   99% / 99%    0 / 0       none lost
Four ports both ways at 115200, no IRQ                      1.59 / 1.58    0 / 0         8% / 32%   17% / 99%    0 / 0       95%
==========================================================  =============  ============  =========  ===========  ==========  =========

Ports and rates
---------------

============  =============  =============  =========  ==========  ==========
Ports x baud  Cycles a byte  Interrupts/s   CPU        Line rate   Bytes lost
============  =============  =============  =========  ==========  ==========
1 x 9600      1.88 / 1.25    179 / 180      3% / 2%    99% / 100%  0 / 0
1 x 115200    1.78 / 1.25    2137 / 2151    9% / 8%    99% / 100%  0 / 0
1 x 460800    1.75 / 1.25    5602 / 8552    29% / 24%  97% / 99%   0 / 0
1 x 1500000   1.78 / 1.31    24097 / 27977  80% / 76%  88% / 100%  0 / 0
4 x 9600      2.18 / 1.53    600 / 719      7% / 6%    99% / 100%  0 / 0
4 x 115200    2.13 / 1.55    7827 / 8549    36% / 31%  99% / 99%   0 / 0
4 x 460800    2.00 / 1.46    16492 / 19993  99% / 93%  96% / 99%   0 / 0
16 x 9600     3.87 / 1.41    2580 / 2876    23% / 16%  99% / 100%  0 / 0
16 x 38400    3.76 / 1.45    10730 / 10640  68% / 42%  97% / 98%   0 / 0
16 x 115200   2.38 / 1.41    6500 / 21489   95% / 95%  89% / 98%   0 / 0
64 x 9600     n/a / 1.94     n/a / 8070     n/a / 58%  n/a / 99%   n/a / 0
64 x 19200    n/a / 1.91     n/a / 14082    n/a / 96%  n/a / 99%   n/a / 0
============  =============  =============  =========  ==========  ==========

Other figures
-------------

=====================================================================================  ===============
Measure                                                                                Result
=====================================================================================  ===============
Bus cycles a second on an idle open port                                               0.0 / 1.0
From a lone byte's stop bit to read(), 9600 baud, in µs                                4251.3 / 4249.9
From a lone byte's stop bit to read(), low_latency, 9600 baud, in µs                   4251.4 / 28.0
From a lone byte's stop bit to read(), 115200 baud, in µs                              412.7 / 410.1
From a lone byte's stop bit to read(), low_latency, 115200 baud, in µs                 412.7 / 57.8
From the last stop bit to tcdrain's return, 9600 baud, in µs                           2886.7 / 33.7
From the last stop bit to tcdrain's return, 115200 baud, in µs                         5716.4 / 60.5
From the last stop bit to RS-485 release, 9600 baud, in µs                             n/a / 40.3
From the last stop bit to RS-485 release, one byte on a TG16C550M, 9600 baud, in µs    n/a / 1099.5
From the last stop bit to RS-485 release, 115200 baud, in µs                           n/a / 9.6
From the last stop bit to RS-485 release, one byte on a TG16C550M, 115200 baud, in µs  n/a / 95.4
Cycles an interrupt: one port receiving                                                20.0 / 11.0
Longest wait of user space, four ports at 1 Mbaud, in ms                               42.3 / 44.1
Cycles an interrupt: one busy port among 16 open, with a status register               35.0 / 13.0
=====================================================================================  ===============
