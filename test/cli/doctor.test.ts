import { describe, expect, it } from 'vitest';
import { connectClient } from '../support/client.ts';
import { install } from '../support/embled.ts';
import { freePort } from '../support/process.ts';
import { hasVirtualPi, virtualPi } from '../support/virtual-pi.ts';

const ACT = { '/sys/class/leds/ACT/brightness': '0', '/sys/class/leds/ACT/trigger': 'none [mmc0]' };

describe('embled doctor', () => {
  it('says that the simulator drives nothing, and where the embedded broker will listen', async () => {
    const embled = await install();
    const { code, stdout } = await embled.cli('doctor');
    expect(stdout).toMatch(/^note +backend +simulator, as the settings ask for it: no real pin is driven$/m);
    expect(stdout).toContain(`the embedded one will listen on ${embled.url}`);
    expect(code).toBe(0);
  });

  it.each([
    ['right', 'opensesame', 0, /^ok +broker .* accepts the login$/m],
    ['wrong', 'guesswork', 1, /^fault +broker .* refused the login.*check mqtt.username/m],
  ])(
    'tells whether the broker takes the %s password, and never prints it',
    async (_name, password, code, line) => {
      const login = { username: 'pi', password: 'opensesame' };
      const host = await install({ broker: login, mqtt: { base_topic: 'host' } });
      await host.run();
      const result = await (await install({ mqtt: { url: host.url, ...login, password } })).cli('doctor');
      expect(result).toMatchObject({ code, stdout: expect.stringMatching(line) });
      expect(result.output).not.toContain(password);
    },
  );

  it('finds a state folder that cannot be written', async () => {
    const embled = await install();
    embled.configure({ state_dir: `${embled.file}/state` });
    const { code, stdout } = await embled.cli('doctor');
    expect(stdout).toMatch(/^fault +state +state cannot be stored/m);
    expect(code).toBe(1);
  });

  it('finds a broker that is down', async () => {
    const embled = await install({ mqtt: { url: `mqtt://127.0.0.1:${await freePort()}` } });
    const { code, stdout } = await embled.cli('doctor');
    expect(stdout).toMatch(/^fault +broker .*nothing listens there/m);
    expect(code).toBe(1);
  });

  it("finds another broker on the embedded one's port", async () => {
    const host = await install({ mqtt: { base_topic: 'host' } });
    await host.run();
    const embled = await install({ broker: { port: Number(new URL(host.url).port) } });
    expect((await embled.cli('doctor')).stdout).toMatch(/^fault +broker .*set mqtt.url to/m);
  });

  it('leaves a running agent alone, and blinks nothing under it', async () => {
    const embled = await install();
    await embled.run();
    const client = await connectClient(embled.url);
    const { code, stdout, stderr } = await embled.cli('doctor', '--blink', '17');
    expect(stdout).toMatch(/^ok +broker .*an agent is online at embled$/m);
    expect(stderr).toContain('use "embled set 17 blink_fast"');
    expect([code, client.all('embled/status')]).toEqual([1, ['online']]);
  });
});

describe.skipIf(!hasVirtualPi)('embled doctor on a Pi', () => {
  it('tells the board, the backend, the devices, PWM and the LEDs, and drives no pin', async () => {
    const pi = virtualPi({ files: ACT });
    const { code, stdout } = await (await install({ leds: [{ name: 'hall', pin: 17 }] }, { pi })).cli(
      'doctor',
    );
    expect(stdout.split('\n').map((line) => line.split(/ {2,}/))).toEqual(
      expect.arrayContaining([
        ['ok', 'board', 'Raspberry Pi 4 Model B Rev 1.4'],
        ['ok', 'backend', 'rpio, as this is a Raspberry Pi 0 to 4'],
        ['ok', 'device', '/dev/gpiomem can be opened'],
        ['ok', 'PWM', 'GPIO 18 can dim'],
        ['ok', 'on-board', 'ACT can switch'],
        ['ok', 'LED hall', 'GPIO 17 can switch, active high'],
      ]),
    );
    expect([code, pi.events()]).toEqual([0, []]);
  });

  it('counts missing PWM as a fault only when an LED needs it', async () => {
    const embled = await install({}, { pi: virtualPi({ user: 'gpio' }) });
    expect(await embled.cli('doctor')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^note +PWM .*root/m),
    });
    embled.configure({ leds: [{ pin: 18, driver: 'pwm' }, { pin: 40 }] });
    const { code, stdout } = await embled.cli('doctor');
    expect(stdout).toMatch(/^fault +LED 18 .*dtoverlay=pwm,pin=18,func=2/m);
    expect(stdout).toMatch(/^fault +LED 40 .*has no GPIO 40/m);
    expect(code).toBe(1);
  });

  it('finds absent devices, once for a strip, and says how to fix the clock that times it', async () => {
    const strips = [{ name: 'bar', type: 'ws2812', count: 8 }];
    const leds = [
      { name: 'a', strip: 'bar', pixels: 0 },
      { name: 'b', strip: 'bar', pixels: 1 },
      { name: 'usb', system: 'blink1' },
      { name: 'tower', chip: 'pca9685', driver: 'pwm', pin: 3 },
      { pin: 10 },
    ];
    const { code, stdout } = await (await install({ strips, leds }, { pi: virtualPi() })).cli('doctor');
    expect(stdout.match(/^fault.*/gm)).toEqual([
      expect.stringMatching(/strip bar .*dtparam=spi=on/),
      expect.stringMatching(/LED usb .*blink1 is not plugged in/),
      expect.stringMatching(/LED tower .*no PWM chip is labelled "pca9685"/),
      expect.stringMatching(/LED 10 .*GPIO 10 carries the strip "bar"/),
    ]);
    expect(stdout).toMatch(/^note +strip bar .*"core_freq=500" and "core_freq_min=500"/m);
    expect(code).toBe(1);
  });

  it('finds pixels on a bus with no DMA, and a strip that fits its buffer only in compact pulses', async () => {
    const strips = [
      { name: 'aux', type: 'ws2812', count: 8, device: 'spidev1.0' },
      { name: 'clocked', type: 'apa102', count: 8, device: 'spidev3.0' },
      { name: 'long', type: 'ws2812', count: 400 },
    ];
    const devices = { '/dev/spidev0.0': '', '/dev/spidev1.0': '', '/dev/spidev3.0': '' };
    const pi = virtualPi({ files: { ...devices, '/sys/module/spidev/parameters/bufsiz': '4096' } });
    const leds = strips.map(({ name }) => ({ name, strip: name }));
    const { code, stdout } = await (await install({ strips, leds }, { pi })).cli('doctor');
    expect(stdout.match(/^fault.*/gm)).toEqual([expect.stringMatching(/strip aux .*has no DMA/)]);
    expect(stdout.match(/.*bufsiz.*/g)).toEqual([expect.stringMatching(/^note +strip long .*bufsiz=8192/)]);
    expect(code).toBe(1);
  });

  it('goes on to the broker when no backend works', async () => {
    const { code, stdout } = await (await install({}, { pi: virtualPi({ user: 'nobody' }) })).cli('doctor');
    expect(stdout).toMatch(/^fault +backend .*usermod -aG gpio/m);
    expect(stdout).toMatch(/^ok +broker/m);
    expect(code).toBe(1);
  });

  it('blinks the one LED it is asked to, and leaves it dark', async () => {
    const pi = virtualPi();
    const leds = [
      { name: 'hall', pin: 17, level: 'low' },
      { pin: 27, initial: 'on' },
    ];
    const { code } = await (await install({ leds }, { pi })).cli('doctor', '--blink', 'Hall');
    expect(pi.writes(17).join('')).toMatch(/^1(01){2,}$/);
    expect([code, pi.events().filter(({ pin }) => pin !== 17)]).toEqual([0, []]);
  });

  it('leaves the LED dark when interrupted', async () => {
    const pi = virtualPi();
    const doctor = (await install({}, { pi })).launch('doctor', '--blink', 'GPIO17');
    await doctor.says(/Blinking GPIO 17/);
    expect(await doctor.stop('SIGINT')).toBe(0);
    expect(pi.writes(17).join('')).toMatch(/^0(10)+$/);
  });

  it('refuses to blink a bus pin that the settings do not list', async () => {
    const pi = virtualPi();
    const { code, stderr } = await (await install({}, { pi })).cli('doctor', '--blink', '2');
    expect(stderr).toContain('GPIO 2 is not free to claim');
    expect([code, pi.events()]).toEqual([1, []]);
  });
});
