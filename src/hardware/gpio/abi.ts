/**
 * The GPIO character device's v2 interface, from linux/gpio.h: ioctl numbers, sizes and byte offsets. The
 * kernel aligns these structures alike on 32-bit and 64-bit processors.
 */
export const ABI = {
  chipInfo: { ioctl: 0x8044b401, size: 68, label: 32, lines: 64 },
  lineInfo: { ioctl: 0xc100b405, size: 256, consumer: 32, offset: 64, flags: 72 },
  lineRequest: {
    ioctl: 0xc250b407,
    size: 592,
    offsets: 0,
    consumer: 256,
    flags: 288,
    attributeCount: 296,
    attributeId: 320,
    attributeValues: 328,
    attributeMask: 336,
    lineCount: 560,
    fd: 588,
  },
  lineValues: { ioctl: 0xc010b40f, size: 16, bits: 0, mask: 8 },
  readValues: { ioctl: 0xc010b40e },
  nameSize: 32,
  flagUsed: 1,
  flagInput: 4,
  flagOutput: 8,
  flagPullUp: 256,
  flagPullDown: 512,
  attributeOutputValues: 2,
} as const;
