import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratch } from '../support/scratch.ts';
import { findTool } from '../support/tools.ts';

export const OPENSSL = findTool('openssl');

/** A new certificate authority. What it issues is named as in the `mqtt` settings. */
export function authority(name) {
  const folder = scratch();
  function create(subject, ...options) {
    const [cert_file, key_file] = ['crt', 'key'].map((ending) => join(folder, `${subject}.${ending}`));
    const request = 'req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256'.split(' ');
    const files = ['-out', cert_file, '-keyout', key_file];
    execFileSync(OPENSSL, [...request, '-subj', `/CN=${subject}`, ...files, ...options], { stdio: 'pipe' });
    return { cert_file, key_file };
  }
  const own = create(name);
  const signed = ['-CA', own.cert_file, '-CAkey', own.key_file];
  return {
    ca_file: own.cert_file,
    issue: (subject, address = 'IP:127.0.0.1') =>
      create(subject, ...signed, '-addext', `subjectAltName=${address}`),
  };
}
