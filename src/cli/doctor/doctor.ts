import { setTimeout } from 'node:timers/promises';
import type { LedRef } from '../../agent/command.ts';
import { stateDirOf } from '../../config/derive.ts';
import type { Settings } from '../../config/schema.ts';
import { stateDirFault } from '../../config/state-dir.ts';
import type { Hardware } from '../../hardware/hardware.ts';
import { createAgent } from '../../service.ts';
import { Failure } from '../../util/failure.ts';
import { ledArgument } from '../arguments.ts';
import { ending } from '../ending.ts';
import { EXIT } from '../exit.ts';
import { type Flags, settingsFrom } from '../options.ts';
import { paint, STYLE, table } from '../style.ts';
import { examineBroker } from './broker.ts';
import { examineButton } from './button.ts';
import { type Finding, note } from './finding.ts';
import { examineHardware } from './hardware.ts';

const BLINK_MS = 3000;
const STYLES = { ok: STYLE.green, note: STYLE.yellow, fault: STYLE.red };

export async function doctor(flags: Flags): Promise<void> {
  const led = typeof flags.blink === 'string' ? ledArgument(flags.blink) : undefined;
  const settings = await settingsFrom(flags);
  const { findings, hardware } = await examineHardware(settings);
  const broker = await examineBroker(settings, flags);

  const warnings = settings.warnings.map((text) => note('settings', text));
  const all = [
    ...warnings,
    ...findings,
    ...(await examineButton(settings, hardware)),
    stateFolder(settings),
    broker,
  ];
  const rows = all.map(({ verdict, subject, text }) => [[verdict, STYLES[verdict]] as const, subject, text]);
  console.log(table(['RESULT', 'CHECK', 'DETAILS'], rows));
  if (all.some(({ verdict }) => verdict === 'fault')) process.exitCode = EXIT.failed;

  if (led === undefined || !hardware) return;
  if (broker.agentRuns) {
    throw new Failure(`the running agent has the pins: stop it, or use "embled set ${led} blink_fast"`);
  }
  await blink(led, settings, hardware);
}

function stateFolder(settings: Settings): Finding {
  const fault = stateDirFault(settings);
  return {
    verdict: fault ? 'fault' : 'ok',
    subject: 'state',
    text: fault ?? `${stateDirOf(settings)} can be written`,
  };
}

/** Plays through an agent that knows only this LED, so that the settings' rules hold and no other is touched. */
async function blink(ref: LedRef, settings: Settings, hardware: Hardware): Promise<void> {
  const { spec, label } = createAgent(settings, hardware).leds.resolve(ref);
  const agent = createAgent(
    { ...settings, leds: [{ ...spec, initial: undefined }], alerts: [], night: undefined },
    hardware,
  );
  const done = Promise.race([ending(), setTimeout(BLINK_MS, undefined, { ref: false })]);
  try {
    agent.start();
    agent.apply({ kind: 'show', led: ref, show: { mode: 'blink_fast' } });
    const { fault } = agent.leds.resolve(ref);
    if (fault) throw new Failure(`cannot drive ${label}: ${fault}`);
    const simulated = hardware.backend === 'simulator' ? ', on the simulator' : '';
    console.log(paint(`\nBlinking ${label} for ${BLINK_MS / 1000} s${simulated}.`));
    process.exitCode = (await done) || process.exitCode;
  } finally {
    agent.stop();
  }
}
