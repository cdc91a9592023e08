// Writes a pin on each message, and checks nothing.
import mqtt from 'mqtt';
import rpio from 'rpio';

const { url, pin, keepalive, reports, follows } = JSON.parse(process.argv[2]);
rpio.init({ mapping: 'gpio' });
rpio.open(pin, rpio.OUTPUT, rpio.LOW);

const client = mqtt.connect(url, { keepalive });
client.on('connect', () => {
  client.stream.setNoDelay();
  const [topic, qos] = follows ? ['floor/sensor', 0] : ['floor/set', 1];
  client.subscribe(topic, { qos }, () => client.publish('floor/status', 'online'));
});
client.on('message', (_topic, payload) => {
  const text = String(payload);
  const { mode, contact } = text[0] === '{' ? JSON.parse(text) : { mode: text };
  rpio.write(pin, mode === 'on' || contact === false ? rpio.HIGH : rpio.LOW);
  if (reports) client.publish('floor/state', payload, { qos: 1, retain: true });
});
