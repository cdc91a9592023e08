import type { Agent } from '../agent/agent.ts';
import { type Alert, endOf, OFFLINE, UNNAMED } from '../agent/layers.ts';
import type { Led } from '../agent/led.ts';
import { alertLabel, profilePayload } from '../protocol/payloads.ts';
import { brightnessAtNight } from '../render/night.ts';
import type { AlertView, LedView, Showing } from './page/wire.ts';

export function ledView(led: Led, agent: Agent): LedView {
  const { lasting, alerts } = led.layers;
  return {
    ref: String(led.ref),
    label: led.title,
    wiring: `${led.spec.buzzer ? 'buzzer · ' : ''}${led.light.caption(led.level, led.spec.name !== undefined)}`,
    dimmable: led.dimmable,
    rgb: led.rgb,
    on_strip: led.light.address.strip !== undefined,
    fillable: led.fillable,
    // What is asked of an LED tells nothing while writes to it fail.
    showing: led.fault === undefined ? showingOf(led, agent) : null,
    lasting: {
      mode: lasting.pattern.name,
      brightness: lasting.brightness,
      color: lasting.color,
      fill: lasting.fill ?? 100,
    },
    alerts: alerts.map(alertView),
    fault: led.fault ?? null,
  };
}

function showingOf({ showing, renderer, startedAt, reduced, dimmable }: Led, { night }: Agent): Showing {
  const { pattern, brightness, colors } = showing;
  return {
    pattern: { ...profilePayload(pattern), smooth: renderer.waveform.smooth, colors },
    started_at: startedAt,
    fade: renderer.fade,
    brightness:
      night && reduced ? brightnessAtNight(brightness, night.spec.brightness, dimmable) : brightness,
    reduced,
    fill: renderer.fill,
  };
}

function alertView(alert: Alert): AlertView {
  const end = endOf(alert);
  return {
    name: alertLabel(alert.name),
    mode: alert.pattern.name,
    priority: alert.priority,
    ends_at: end === Infinity ? null : end,
    clearable: alert.name !== UNNAMED && alert.name !== OFFLINE,
    acknowledged: alert.acknowledged === true,
  };
}
