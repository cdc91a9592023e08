import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { ABI } from '../../../src/hardware/gpio/abi.ts';
import { SPI_ABI } from '../../../src/hardware/pixels/spi-clock.ts';
import { findTool } from '../../support/tools.ts';

const layout = (struct, ioctl, fields) => ({
  ioctl,
  size: `sizeof(struct ${struct})`,
  ...Object.fromEntries(
    Object.entries(fields).map(([key, field]) => [key, `offsetof(struct ${struct}, ${field})`]),
  ),
});

/** The C expression for each number of the ABI. */
const IN_C = {
  chipInfo: layout('gpiochip_info', 'GPIO_GET_CHIPINFO_IOCTL', { label: 'label', lines: 'lines' }),
  lineInfo: layout('gpio_v2_line_info', 'GPIO_V2_GET_LINEINFO_IOCTL', {
    consumer: 'consumer',
    offset: 'offset',
    flags: 'flags',
  }),
  lineRequest: layout('gpio_v2_line_request', 'GPIO_V2_GET_LINE_IOCTL', {
    offsets: 'offsets',
    consumer: 'consumer',
    flags: 'config.flags',
    attributeCount: 'config.num_attrs',
    attributeId: 'config.attrs[0].attr.id',
    attributeValues: 'config.attrs[0].attr.values',
    attributeMask: 'config.attrs[0].mask',
    lineCount: 'num_lines',
    fd: 'fd',
  }),
  lineValues: layout('gpio_v2_line_values', 'GPIO_V2_LINE_SET_VALUES_IOCTL', { bits: 'bits', mask: 'mask' }),
  readValues: { ioctl: 'GPIO_V2_LINE_GET_VALUES_IOCTL' },
  nameSize: 'GPIO_MAX_NAME_SIZE',
  flagUsed: 'GPIO_V2_LINE_FLAG_USED',
  flagInput: 'GPIO_V2_LINE_FLAG_INPUT',
  flagOutput: 'GPIO_V2_LINE_FLAG_OUTPUT',
  flagPullUp: 'GPIO_V2_LINE_FLAG_BIAS_PULL_UP',
  flagPullDown: 'GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN',
  attributeOutputValues: 'GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES',
};

function assertions(numbers, expressions) {
  if (typeof numbers === 'number')
    return [`_Static_assert(${expressions} == ${numbers}u, "${expressions}");`];
  return Object.keys(numbers).flatMap((key) => assertions(numbers[key], expressions[key]));
}

describe.runIf(process.platform === 'linux').each(['cc', 'arm-linux-gnueabihf-gcc'])('%s', (name) => {
  const compiler = findTool(name);

  it.runIf(compiler)("finds every ioctl number, size and offset as the kernel's headers have it", () => {
    const input = [
      ...['stddef.h', 'linux/gpio.h', 'linux/spi/spidev.h'].map((header) => `#include <${header}>`),
      ...assertions(ABI, IN_C),
      ...assertions(SPI_ABI, { writeMode: 'SPI_IOC_WR_MODE', writeSpeed: 'SPI_IOC_WR_MAX_SPEED_HZ' }),
    ].join('\n');
    const result = spawnSync(compiler, ['-fsyntax-only', '-x', 'c', '-'], { input, encoding: 'utf8' });
    expect(result).toMatchObject({ stderr: '', status: 0 });
  });
});
