// Blinks pins at 5 Hz on one timer that is set to each deadline.
import rpio from 'rpio';

const pins = process.argv.slice(2).map(Number);
rpio.init({ mapping: 'gpio' });
for (const pin of pins) rpio.open(pin, rpio.OUTPUT, rpio.LOW);

const startedAt = performance.now();
let edges = 0;

function edge() {
  // After a stall it leaves out the edges that it missed.
  edges = Math.max(edges + 1, Math.ceil((performance.now() - startedAt) / 100));
  for (const pin of pins) rpio.write(pin, edges % 2);
  setTimeout(edge, Math.max(1, Math.ceil(startedAt + edges * 100 - performance.now())));
}
edge();
