# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/serial/ti,tl16c554a.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: TI 16C450/550 family UARTs on an external bus

maintainers:
  - linux-serial@vger.kernel.org

description:
  UARTs with one, two or four channels. A node describes some or all channels
  of one chip. Channels that need different properties get a node each, and
  may still share an interrupt.

properties:
  compatible:
    enum:
      - ti,tl16c450
      - ti,tl16c550c
      - ti,tl16c2550
      - ti,tl16c554a
      - ti,tl16pnp550a
      - twist,tg16c550m

  reg:
    description:
      One entry for each channel, and then one for the board's interrupt status
      register, if it has one.
    minItems: 1
    maxItems: 5

  reg-names:
    description: Needed only to name the status register.
    minItems: 1
    maxItems: 5
    items:
      enum: [a, b, c, d, status]

  reg-offset:
    description: From the start of a channel's entry to its first register.
    $ref: /schemas/types.yaml#/definitions/uint32
    default: 0

  reg-shift:
    maximum: 4
    default: 0

  reg-io-width:
    enum: [1, 2, 4]
    default: 1

  big-endian: true
  native-endian: true

  interrupts:
    description:
      One for all channels, or one for each. Without any, the chip is polled.
    minItems: 1
    maxItems: 4

  clocks:
    maxItems: 1

  clock-frequency:
    description:
      Overrides the rate of clocks. With neither, the rate is measured in
      loopback.
    minimum: 153600
    maximum: 100000000

  no-loopback-test:
    description: The chip must not be put in loopback to test it.
    type: boolean

  ti,intn-high:
    description:
      The INTN pin is high, so that OUT2 does not gate the interrupt outputs.
    type: boolean

  ti,status-type:
    description:
      How the status register shows a channel that interrupts. With high or low,
      bit n has that level for the channel of reg's entry n. With index, the
      register holds n, or 0xff for none.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [high, low, index]
    default: high

  cts-gpios: false
  dcd-gpios: false
  dsr-gpios: false
  dtr-gpios: false
  rng-gpios: false
  rts-gpios: false

required:
  - compatible
  - reg

dependencies:
  ti,status-type: [ reg-names ]

allOf:
  - $ref: serial.yaml#
  - $ref: rs485.yaml#
  - if:
      not:
        properties:
          compatible:
            const: ti,tl16c554a
    then:
      properties:
        reg:
          minItems: 1
          maxItems: 3
        interrupts:
          minItems: 1
          maxItems: 2
        ti,intn-high: false
  - if:
      not:
        properties:
          compatible:
            enum: [ "ti,tl16c2550", "ti,tl16c554a" ]
    then:
      properties:
        reg:
          minItems: 1
          maxItems: 2
        interrupts:
          maxItems: 1

unevaluatedProperties: false

examples:
  - |
    /* A TL16C554A on a 16-bit bus, with one interrupt and a status register. */
    serial@8000000 {
        compatible = "ti,tl16c554a";
        reg = <0x8000000 0x10>, <0x8000010 0x10>, <0x8000020 0x10>,
              <0x8000030 0x10>, <0x8000040 0x2>;
        reg-names = "a", "b", "c", "d", "status";
        reg-shift = <1>;
        reg-io-width = <2>;
        interrupt-parent = <&gpio1>;
        interrupts = <12 4>;
        clock-frequency = <14745600>;
    };

  - |
    /* One channel of a TL16C2550, for RS-485. */
    serial@9000008 {
        compatible = "ti,tl16c2550";
        reg = <0x9000008 0x8>;
        interrupts = <37>;
        clocks = <&uart_clock>;
        linux,rs485-enabled-at-boot-time;
        rs485-rts-delay = <0 1>;
    };
