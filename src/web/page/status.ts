import { printable } from '../../util/printable.ts';
import type { Status } from './connection.ts';
import { find, list, setText } from './dom.ts';

const showFaults = list<string>(find('#faults'), String, (fault) => {
  const element = document.createElement('p');
  setText(element, `Fault: ${fault}`);
  return { element };
});

/** Says whose page this is, and how far it can be believed. */
export function showStatus(status: Status): void {
  document.body.dataset.status = status.kind;
  const lost = status.kind === 'unreachable';
  setText(find('#lost'), lost ? `The agent is unreachable: ${status.reason}. Trying again…` : '');
  setText(find('#wrong-token'), status.kind === 'locked' && status.tried ? 'That is not the token.' : '');
  if (status.kind === 'locked') find('#token').focus();
  if (lost) document.title = 'Unreachable · embled';
  showFaults(status.kind === 'live' ? status.view.health.faults : []);
  if (status.kind !== 'live') return;

  const { name, hardware, broker_connected } = status.view.catalog;
  document.title = printable(name);
  setText(find('#agent'), name);
  badge('#hardware', hardware !== null, hardware ?? 'Simulator: no real pin is driven');
  badge('#broker', broker_connected, broker_connected ? 'Broker connected' : 'Broker not connected');
}

function badge(selector: string, good: boolean, text: string): void {
  const element = find(selector);
  element.classList.toggle('warning', !good);
  setText(element, text);
}
