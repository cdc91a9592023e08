// Compiled and run in a project that has installed the package.
import { createLog, loadSettings, type Service, startService } from 'embled';
import { Engine, Mode } from 'embled/engine';

const levels: boolean[] = [];
const engine = new Engine({ writeGpio: (_pin, high) => levels.push(high) });
engine.setMode(17, Mode.on);
engine.task();

const log = createLog('error', console.error);
const service: Service = await startService(await loadSettings(), log);
console.log(JSON.stringify({ levels, backend: service.agent.hardware.backend }));
await service.stop();

export function mistakes(): void {
  // @ts-expect-error: a pin is a number
  engine.setMode('17', Mode.on);
  // @ts-expect-error: these are no settings
  void startService({}, log);
}
