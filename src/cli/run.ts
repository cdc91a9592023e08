import { flagOf } from '../config/load.ts';
import { type Settings, variableOf } from '../config/schema.ts';
import { HardwareError } from '../hardware/hardware.ts';
import { type Service, startService } from '../service.ts';
import { createLog, type LogLevel } from '../util/log.ts';
import { publicUrl } from '../util/net.ts';
import { ending } from './ending.ts';
import { EXIT, UsageError } from './exit.ts';
import { keepHeapSmall } from './heap.ts';
import { type Flags, given, settingsFrom } from './options.ts';
import { Panel } from './panel.ts';
import { isTerminal, paint, STYLE } from './style.ts';
import { feedWatchdog } from './watchdog.ts';

/** Whatever hangs, such as a failing disk, the process is gone by then. */
const EXIT_DEADLINE_MS = 1500;
const LOG_STYLES: Partial<Record<LogLevel, string>> = { warn: STYLE.yellow, error: STYLE.red };

export async function run(flags: Flags): Promise<void> {
  const settings = await settingsFrom(flags);
  const panel = new Panel();
  const print = (line: string): void =>
    isTerminal ? panel.print(line) : void process.stdout.write(`${line}\n`);
  const log = createLog(settings.log_level, (line, level) => print(paint(line, LOG_STYLES[level])));
  if (settings.file) log.info(`settings from ${settings.file}`);
  for (const warning of settings.warnings) log.warn(warning);

  // If a bug keeps the service from starting or stopping, it turns the LEDs off as the process exits.
  const ended = ending();
  ended.then((exitCode) => setTimeout(() => process.exit(exitCode), EXIT_DEADLINE_MS));

  const service = await startService(settings, log).catch((cause: unknown) => {
    // The agent waits for hardware that may yet come. No restart mends the rest, so it exits as for a mistake.
    throw cause instanceof HardwareError ? new UsageError(cause.message, { cause }) : cause;
  });
  feedWatchdog(log);
  keepHeapSmall();
  if (isTerminal && service.agent.hardware.backend === 'simulator') panel.show(service.agent);
  service.connected.then(() => log.info(`try it, in another terminal: ${example(service, settings, flags)}`));

  const exitCode = await ended;
  try {
    await service.stop();
  } catch (error) {
    console.error(error);
    process.exit(EXIT.failed);
  }
  log.info('stopped');
  process.exit(exitCode);
}

/**
 * A command that works as printed, and leaves no mode behind. It repeats the flags and variables that lead to this
 * agent, but no login.
 */
function example({ agent }: Service, { file, mqtt, broker }: Settings, flags: Flags): string {
  const words = ['embled', 'set', String(agent.leds.all[0]?.ref ?? 17), 'blink_fast', '--ttl-ms', '5s'];
  if (process.env.npm_command) words.unshift('npx');
  if (file) words.push('--config', file);
  const address = {
    'mqtt.url': mqtt.url && publicUrl(new URL(mqtt.url)),
    'mqtt.base_topic': mqtt.base_topic,
    'broker.port': broker.port,
  };
  for (const [path, value] of Object.entries(address)) {
    if (path in given(flags, [path]) || process.env[variableOf(path) ?? ''])
      words.push(flagOf(path), String(value));
  }
  return words
    .map((word) => (/^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');
}
