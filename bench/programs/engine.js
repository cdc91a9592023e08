// Steps an engine whose LEDs all have an edge at every step, and prints the time and the bytes that a step takes.
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { Engine, Mode } from '../../dist/engine/index.js';
import { median } from '../support/stats.js';

const BATCHES = 20;
const { way, leds, edges } = JSON.parse(process.argv[2]);
const steps = Math.ceil(edges / leds / BATCHES);

let writes = 0;
const engine = new Engine({ maxLeds: leds, writeGpio: () => void writes++ });
for (let pin = 0; pin < leds; pin++) engine.setMode(pin, Mode.blink_fast);
// A real clock gives fractions, which V8 may have to put on the heap.
engine.advanceTo(way === 'edge' ? 0.25 : 0);

const step = {
  cycle: () => engine.task(),
  edge: () => engine.advanceTo(engine.nextEdge()),
  control() {
    engine.task();
    globalThis.litter = { writes };
  },
}[way];

function batch() {
  for (let count = 0; count < steps; count++) step();
}

/** The growth of the heap, and all that was collected meanwhile. */
function bytesAllocatedBy(work) {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  work();
  const growth = getHeapStatistics().used_heap_size - before;
  const used = ({ heapStatistics }) => heapStatistics.usedHeapSize;
  return profiler.stop().statistics.reduce((sum, gc) => sum + used(gc.beforeGC) - used(gc.afterGC), growth);
}

function nanosecondsOf(work) {
  const startedAt = performance.now();
  work();
  return (performance.now() - startedAt) * 1e6;
}

const repeat = (meter, work) => Array.from({ length: BATCHES }, () => meter(work));

// The compiler's warm-up.
repeat(nanosecondsOf, batch);
writes = 0;
// Other programs can only add time.
const ns = Math.min(...repeat(nanosecondsOf, batch));
if (writes !== BATCHES * steps * leds) throw new Error('not every step wrote every pin');
const bytes = median(repeat(bytesAllocatedBy, batch)) - median(repeat(bytesAllocatedBy, () => {}));
console.log(JSON.stringify({ ns: ns / steps, bytes: bytes / steps }));
