import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loadSettings } from '../../src/config/load.ts';
import { startService } from '../../src/service.ts';
import { createLog } from '../../src/util/log.ts';
import { install } from '../support/embled.ts';
import { freePort } from '../support/process.ts';
import { scratch } from '../support/scratch.ts';
import { hasVirtualPi, virtualPi } from '../support/virtual-pi.ts';

const TURN_ON = JSON.stringify({ topic: 'embled/17/mode', payload: 'on' });

/** Unlike `fetch`, it sends the path and the Host header as given. */
function clientOf(port) {
  async function ask(method, path, headers, body) {
    const asking = request({ host: '127.0.0.1', port, method, path, headers, agent: false });
    onTestFinished(() => void asking.destroy());
    const [response] = await once(asking.on('error', () => {}).end(body), 'response');
    return Object.assign(response, { status: response.statusCode });
  }
  return {
    get: (path, headers) => ask('GET', path, headers),
    post: (body, headers) =>
      ask('POST', '/command', { 'content-type': 'application/json', ...headers }, body),
    press: (headers) => ask('POST', '/press', { 'content-type': 'application/json', ...headers }, '{}'),
  };
}

async function serve(web = {}) {
  const port = await freePort();
  const { file } = await install({ web: { port, ...web } });
  const lines = [];
  const log = createLog('debug', (line) => lines.push(line));
  const { agent, stop } = await startService(await loadSettings({ file, env: {} }), log);
  onTestFinished(stop);
  return { ...clientOf(port), port, lines, leds: agent.leds.all };
}

describe('a command', () => {
  it('is carried out, or refused in the words of the agent', async () => {
    const { post, leds } = await serve();
    expect(JSON.parse(await text(await post(TURN_ON)))).toEqual({ ok: true, topic: 'embled/17/mode' });
    const refusal = await text(await post(TURN_ON.replace('"on"', '"blink_fsat"')));
    expect(JSON.parse(refusal).error).toMatchObject({
      code: 'unknown_mode',
      message: expect.stringContaining('blink_fast'),
    });
    expect(leds[0].showing.pattern.name).toBe('on');
  });

  it.each([
    ['broken JSON', '{"topic":', {}, 400, 'both as text'],
    ['null', 'null', {}, 400, 'both as text'],
    ['a payload that is no text', '{"topic":"embled/17/mode","payload":1}', {}, 400, 'both as text'],
    ["another agent's topic", TURN_ON.replace('embled', 'other'), {}, 400, 'no command topic'],
    ['a type that a form can send', TURN_ON, { 'content-type': 'text/plain' }, 415, 'application/json'],
    ['too much', TURN_ON.padEnd(65_537), {}, 413, 'too large'],
    ['too much, in chunks', TURN_ON.padEnd(65_537), { 'transfer-encoding': 'chunked' }, 413, 'too large'],
  ])('with %s changes nothing', async (_, body, headers, status, words) => {
    const { post, leds } = await serve();
    const response = await post(body, headers);
    expect([response.status, await text(response)]).toEqual([status, expect.stringContaining(words)]);
    expect(leds).toEqual([]);
  });
});

it('a press needs the token and JSON, as a command does, and a simulated button', async () => {
  const { press } = await serve({ token: 'sesame' });
  const authorization = 'Bearer sesame';
  const tries = [{}, { authorization, 'content-type': 'text/plain' }, { authorization }];
  expect(await Promise.all(tries.map(async (headers) => (await press(headers)).status))).toEqual([
    401, 415, 409,
  ]);
});

describe('other sites', () => {
  it('cannot reach it under a name of their own', async () => {
    const { get, post, port, leds } = await serve();
    for (const name of ['other.example', 'localhost.other.example', '127.0.0.1.other.example']) {
      const headers = { host: `${name}:${port}`, origin: `http://${name}:${port}` };
      const responses = [
        await get('/', headers),
        await get('/events', headers),
        await post(TURN_ON, headers),
      ];
      expect(responses.map(({ status }) => status)).toEqual([403, 403, 403]);
    }
    expect(leds).toEqual([]);
  });

  it('cannot watch or command it, not even with the token', async () => {
    const { get, post, leds } = await serve({ token: 'sesame' });
    for (const origin of ['http://other.example', 'http://127.0.0.1:1', 'null']) {
      const headers = { origin, authorization: 'Bearer sesame' };
      expect([(await get('/events', headers)).status, (await post(TURN_ON, headers)).status]).toEqual([
        403, 403,
      ]);
    }
    expect(leds).toEqual([]);
  });

  it('cannot frame it or put code in it', async () => {
    const policy = (await (await serve()).get('/')).headers['content-security-policy'];
    expect(policy).toMatch(/default-src 'none'; script-src 'self';.*frame-ancestors 'none'/);
    expect(policy).not.toContain('unsafe');
  });

  it('are not mistaken for a tunnel from another port of localhost', async () => {
    const { post } = await serve();
    for (const host of ['localhost:9000', '[::1]:9000', 'localhost'])
      expect((await post(TURN_ON, { host, origin: `http://${host}` })).status).toBe(200);
  });
});

describe('a token', () => {
  it('is needed to watch and to command', async () => {
    const { get, post, leds } = await serve({ token: 'sesame' });
    for (const headers of [{}, { authorization: 'Bearer sesam' }, { authorization: 'Bearer %' }])
      expect([(await get('/events', headers)).status, (await post(TURN_ON, headers)).status]).toEqual([
        401, 401,
      ]);
    expect(leds).toEqual([]);
  });

  it('can come from a file, opens the page under any name, and is never logged', async () => {
    const token_file = join(scratch(), 'token');
    writeFileSync(token_file, 'sesame+/=\n');
    const { post, lines } = await serve({ token_file });
    const headers = { host: 'pi.example', origin: 'https://pi.example', authorization: 'Bearer sesame+/=' };
    expect((await post(TURN_ON, headers)).status).toBe(200);
    expect(lines.join('\n')).toContain('live page at');
    expect(lines.join('\n')).not.toContain('sesame');
  });
});

it('takes 16 watchers, and another once one has left', async () => {
  const { get } = await serve();
  const streams = await Promise.all(Array.from({ length: 16 }, () => get('/events')));
  expect(streams.map(({ status }) => status)).toEqual(Array(16).fill(200));
  expect((await get('/events')).status).toBe(503);
  streams[0].destroy();
  await expect.poll(async () => (await get('/events')).status).toBe(200);
});

describe('the built program', () => {
  it('serves the page with the simulator, and none of its other files', async () => {
    const port = await freePort();
    const agent = await (await install({ web: { port } })).run();
    const { get } = clientOf(port);
    expect(agent.output).toContain(`live page at http://127.0.0.1:${port}/`);
    for (const path of [
      '/',
      '/?from=bookmark',
      '/web/static/page.css',
      '/web/page/main.js',
      '/engine/timing.js',
    ])
      expect((await get(path)).status, path).toBe(200);
    for (const path of [
      '/service.js',
      '/web/server.js',
      '/engine/../service.js',
      '/engine/%2e%2e/service.js',
    ])
      expect((await get(path)).status, path).toBe(404);
    expect((await get('/engine/missing.js')).status).toBe(404);
  });

  it('only warns when the port is taken', async () => {
    const other = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void other.close());
    await once(other, 'listening');
    const { port } = other.address();
    const agent = await (await install({ web: { port } })).run();
    expect(agent.output).toMatch(`warn  no live page, as port ${port} is taken`);
    expect(await agent.stop()).toBe(0);
  });

  it.runIf(hasVirtualPi)('serves no page on a board unless asked to', async () => {
    const port = await freePort();
    await (await install({ web: { port } }, { pi: virtualPi() })).run();
    await expect(clientOf(port).get('/')).rejects.toThrow('ECONNREFUSED');
  });
});

it('hangs up and frees its port when the service stops', async () => {
  const port = await freePort();
  const { file } = await install({ web: { port } });
  const service = await startService(
    await loadSettings({ file, env: {} }),
    createLog('error', () => {}),
  );
  const { get } = clientOf(port);
  const cutOff = expect(text(await get('/events'))).rejects.toThrow('aborted');
  await service.stop();
  await cutOff;
  await expect(get('/')).rejects.toThrow('ECONNREFUSED');
});
