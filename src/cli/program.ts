import { Command } from 'commander';
import { VERSION } from '../util/version.ts';
import { type Flags, withConnection, withFields, withSettings } from './options.ts';

/** Each command's code is loaded when it is used, so that `run` starts quickly and stays small. */
export const program = new Command('embled')
  .description('Blinks LEDs on a Raspberry Pi by MQTT.')
  .version(VERSION)
  .exitOverride()
  .showHelpAfterError('(add --help for the options)')
  .addHelpText(
    'after',
    '\nExit codes: 0 done, 1 refused or faulty, 2 a mistake in the settings or options, 3 no answer.',
  );

withSettings(program.command('run'))
  .description('run the agent')
  .action(async (flags: Flags) => (await import('./run.ts')).run(flags));

withConnection(withFields(program.command('set')))
  .description("set an LED's mode, and wait for the result")
  .argument('<led>', 'a GPIO number or a name')
  .argument('[mode]', 'such as on, off, toggle, blink_fast or a profile')
  .action(async (led: string, mode: string | undefined, flags: Flags) =>
    (await import('./set.ts')).set(led, mode, flags),
  );

const alert = program.command('alert').description('raise or clear a named alert');
withConnection(withFields(alert.command('raise')))
  .description('show a mode above the lasting one')
  .argument('<led>', 'a GPIO number or a name')
  .argument('<name>', "the alert's name")
  .argument('[mode]', 'such as blink_fast')
  .action(async (led: string, name: string, mode: string | undefined, flags: Flags) =>
    (await import('./alert.ts')).raise(led, name, mode, flags),
  );
withConnection(alert.command('clear <led> <name>'))
  .description('end an alert')
  .option('--retain', 'also clear the command that the broker keeps')
  .action(async (led: string, name: string, flags: Flags) =>
    (await import('./alert.ts')).clear(led, name, flags),
  );

const profile = program.command('profile').description('add, list or remove named patterns');
withConnection(profile.command('add'))
  .description('define or redefine a profile')
  .argument('<name>', "the profile's name")
  .argument('<durations...>', 'milliseconds on, off, on, …')
  .option('--repeat <count>', 'how often it plays (default: infinite)')
  .option('--smooth', 'ramp between the states, on a dimmable LED')
  .option('--pin <led>', 'also start it on this LED')
  .option('--retain', 'have the broker keep the profile')
  .action(async (name: string, durations: string[], flags: Flags) =>
    (await import('./profile.ts')).add(name, durations, flags),
  );
withConnection(profile.command('list'))
  .description('list the profiles')
  .option('--json', 'print JSON')
  .action(async (flags: Flags) => (await import('./profile.ts')).list(flags));
withConnection(profile.command('remove <name>'))
  .description('delete a profile')
  .option('--retain', 'also clear the profile that the broker keeps')
  .action(async (name: string, flags: Flags) => (await import('./profile.ts')).remove(name, flags));

withConnection(program.command('status'))
  .description('show every agent and LED on the broker')
  .option('--json', 'print JSON')
  .action(async (flags: Flags) => (await import('./status.ts')).status(flags));

withConnection(program.command('watch'))
  .description('print each change and refusal as it happens')
  .option('--json', 'print a line of JSON for each')
  .action(async (flags: Flags) => (await import('./watch.ts')).watch(flags));

withConnection(program.command('remove'))
  .description('remove a stopped agent from the broker and Home Assistant for good')
  .action(async (flags: Flags) => (await import('./remove.ts')).remove(flags));

withSettings(program.command('doctor'))
  .description('check the board, the permissions and the broker, and name the fix for each fault')
  .option('--blink <led>', 'then blink this LED for 3 seconds')
  .option('--timeout <seconds>', 'how long to wait for the broker', '5')
  .action(async (flags: Flags) => (await import('./doctor/doctor.ts')).doctor(flags));

withSettings(program.command('config').description('work with the settings').command('check'))
  .description('check the settings, driving no pin')
  .argument('[file]', 'the same as --config')
  .action(async (file: string | undefined, flags: Flags) =>
    (await import('./config.ts')).check({ config: file, ...flags }),
  );
