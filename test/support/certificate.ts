import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratchFolder } from './server.js';

/** A self-signed certificate for loopback, as the options `tlsCert` and `tlsKey`. */
export function makeCertificate(altNames = 'DNS:localhost,IP:127.0.0.1') {
  const folder = scratchFolder();
  const files = { tlsCert: join(folder, 'my cert.pem'), tlsKey: join(folder, 'my key.pem') };
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=localhost';
  const names = ['-addext', `subjectAltName=${altNames}`];
  execFileSync('openssl', [...request.split(' '), ...names, '-out', files.tlsCert, '-keyout', files.tlsKey], {
    stdio: 'ignore',
  });
  return files;
}
