import { embled } from './embled.js';
import { floor, timer } from './floor.js';
import { gpiozero } from './gpiozero.js';
import { mqttIo } from './mqtt-io.js';
import { nodeRed } from './node-red.js';

export const PEERS = [mqttIo, nodeRed, gpiozero];
export const EVERYONE = [embled, floor, ...PEERS];

/** Those that take commands by MQTT. */
export const LISTENERS = [embled, floor, mqttIo, nodeRed];
/** Those that keep a rhythm. */
export const BLINKERS = [embled, timer, gpiozero];
