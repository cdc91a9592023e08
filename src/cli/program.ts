import type { Command } from 'commander';
import { VERSION } from '../util/version.ts';
import { type Flags, Program, withConnection, withFields, withSettings } from './options.ts';

/** Each command's code is loaded when it is used, so that `run` starts quickly and stays small. */
export const program = new Program('embled')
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
    (await import('./commands/set.ts')).set(led, mode, flags),
  );

const alert = program.command('alert').description('raise, acknowledge or clear an alert');
withConnection(withFields(alert.command('raise')))
  .description('raise an alert that the settings declare, or one of any name on one LED')
  .usage('[options] <declared> | <led> <name> [mode]')
  .argument('<declared|led>', 'a declared alert, or an LED')
  .argument('[name]', "after an LED, the alert's name")
  .argument('[mode]', 'how that shows (default: blink_fast)')
  .option('--mode <mode>', 'the same, also for a declared alert')
  .action(async (_first, _name, _mode, flags: Flags, { args }: Command) =>
    (await import('./commands/alert.ts')).raise(args, flags),
  );
withConnection(alert.command('ack'))
  .description('acknowledge an alarm: it stops blinking, and stays lit until its cause is over')
  .argument('[name]', 'an alert (default: each alarm that shows)')
  .action(async (name: string | undefined, flags: Flags) =>
    (await import('./commands/alert.ts')).acknowledge(name, flags),
  );
withConnection(alert.command('clear'))
  .description('put out an alert, or every alarm')
  .usage('[options] <declared> | <led> <name> | --all')
  .argument('[declared|led]', 'a declared alert, or an LED')
  .argument('[name]', "after an LED, the alert's name")
  .option('--all', 'every alarm on every LED; indicators stay')
  .option('--retain', 'also clear the command that the broker keeps')
  .action(async (_first, _name, flags: Flags, { args }: Command) =>
    (await import('./commands/alert.ts')).clear(args, flags),
  );

withConnection(program.command('identify'))
  .description('blink every LED for 10 seconds, to find the machine')
  .action(async (flags: Flags) => (await import('./commands/alert.ts')).raise(['identify'], flags));

withConnection(program.command('night'))
  .description('start or end the night, until its next set time')
  .argument('<on|off>')
  .option('--retain', 'have the broker keep the command')
  .action(async (word: string, flags: Flags) => (await import('./commands/night.ts')).night(word, flags));

const profile = program.command('profile').description('add, list or remove named patterns');
withConnection(profile.command('add'))
  .description('define or redefine a profile')
  .argument('<name>', "the profile's name")
  .argument('<durations...>', 'on, off, on, … such as 200 1.5s')
  .option('--repeat <count>', 'how often it plays (default: infinite)')
  .option('--smooth', 'ramp between the states, on a dimmable LED')
  .option('--colors <colors...>', 'a colour for each time that it is on')
  .option('--pin <led>', 'also start it on this LED')
  .option('--retain', 'have the broker keep the profile')
  .action(async (name: string, durations: string[], flags: Flags) =>
    (await import('./commands/profile.ts')).add(name, durations, flags),
  );
withConnection(profile.command('list'))
  .description('list the profiles')
  .option('--json', 'print JSON')
  .action(async (flags: Flags) => (await import('./commands/profile.ts')).list(flags));
withConnection(profile.command('remove <name>'))
  .description('delete a profile')
  .option('--retain', 'also clear the profile that the broker keeps')
  .action(async (name: string, flags: Flags) => (await import('./commands/profile.ts')).remove(name, flags));

withConnection(program.command('status'))
  .description('show every agent on the broker, with its LEDs, alerts and faults')
  .option('--json', 'print JSON')
  .action(async (flags: Flags) => (await import('./commands/status.ts')).status(flags));

withConnection(program.command('watch'))
  .description('print each change and refusal as it happens')
  .option('--json', 'print a line of JSON for each')
  .action(async (flags: Flags) => (await import('./commands/watch.ts')).watch(flags));

withConnection(program.command('remove'))
  .description('remove a stopped agent from the broker and Home Assistant for good')
  .action(async (flags: Flags) => (await import('./commands/remove.ts')).remove(flags));

withSettings(program.command('doctor'))
  .description('check the board, the permissions and the broker, and name the fix for each fault')
  .option('--blink <led>', 'then blink this LED for 3 seconds')
  .option('--timeout <seconds>', 'how long to wait for the broker', '5')
  .action(async (flags: Flags) => (await import('./doctor/doctor.ts')).doctor(flags));

const config = program.command('config').description('work with the settings');
withSettings(config.command('check'))
  .description('check the settings, driving no pin')
  .argument('[file]', 'the same as --config')
  .action(async (file: string | undefined, flags: Flags) =>
    (await import('./config.ts')).check({ config: file, ...flags }),
  );
config
  .command('schema')
  .description('print the JSON Schema of the settings, for editors')
  .action(async () => (await import('./config.ts')).schema());
