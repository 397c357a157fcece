import { nearName } from '../config/near-name.js';
import { ConfigError } from '../config/setting.js';

const PREFIX = 'SNAKEPIT_';

type Variables = Record<string, string | undefined>;

/** Kubernetes makes these for each Service, so one named snakepit-redis brings SNAKEPIT_REDIS_PORT. */
export function isServiceLink(name: string, value = ''): boolean {
  if (name.endsWith('_PORT') && /^(tcp|udp|sctp):\/\//.test(value)) return true;
  return /_(SERVICE_(HOST|PORT(_\w+)?)|PORT_\d+_(TCP|UDP|SCTP)(_\w+)?)$/.test(name);
}

/** A name with a word too many or too few, as SNAKEPIT_REDIS_URL and SNAKEPIT_MASTER are. */
function otherWording(name: string, known: string[]): string | undefined {
  const wordings = [
    name.replace(/_(URL|URI|PATH)$/, ''),
    name.replace(/_PATH$/, '_FILE'),
    `${name.replace(/_(SECRET|TOKEN|PASSWORD)$/, '')}_KEY`,
  ];
  return wordings.find((wording) => known.includes(wording));
}

/** What another program should have taken out of the value before it came here. */
function leftoverIn(value: string): string | undefined {
  if (/^(["']).*\1$/s.test(value)) return 'is in quotes, which count as part of its value';
  if (/\$\{\w+\}|\$\(\w+\)|^\$[A-Z_]+$/.test(value)) return 'names another variable, which is not filled in';
  return value.startsWith('~/') ? 'starts with ~, which is not taken for the home folder' : undefined;
}

/**
 * Throws for a variable that was meant as one of `settings`, and returns warnings about the rest. Neither holds
 * a value, which may be a secret.
 */
export function checkVariables(variables: Variables, settings: string[]): string[] {
  const known = settings.flatMap((name) => [name, `${name}_FILE`]);
  const isSet = (name: string): boolean => !!(variables[name] || variables[`${name}_FILE`]);
  const mistakes: string[] = [];
  const strangers: string[] = [];
  const warnings: string[] = [];
  for (const [written, value = ''] of Object.entries(variables)) {
    const name = process.platform === 'win32' ? written.toUpperCase() : written;
    if (known.includes(name)) {
      const leftover = leftoverIn(value.trim());
      if (leftover) warnings.push(`${name} ${leftover}.`);
      if (value && variables[`${name}_FILE`]) warnings.push(`${name} is ignored, since ${name}_FILE is set.`);
    } else if (isServiceLink(name, value)) {
      if (name.startsWith(PREFIX)) strangers.push(name);
    } else {
      // A host may keep such a name of its own, and fill the real one from it.
      const reworded = otherWording(name, known);
      const meant = nearName(name, known, PREFIX) ?? (reworded && !isSet(reworded) ? reworded : undefined);
      if (meant) mistakes.push(`There is no variable ${name}. Did you mean ${meant}?`);
      else if (name.toUpperCase().startsWith(PREFIX)) strangers.push(name);
    }
  }
  if (mistakes.length > 0) throw new ConfigError(mistakes.join('\n'));
  if (strangers.length > 0)
    warnings.push(`Ignored, as no setting has such a name: ${strangers.sort().join(', ')}.`);
  return warnings;
}
