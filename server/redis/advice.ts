/** All that a node asks of Redis, as an ACL rule. The manual gives it, and a test runs nodes on it. */
export const ACL_RULE =
  '~snakepit:* &snakepit:* +@read +@write +@scripting +@pubsub +@connection -@dangerous +info +time +select +cluster|slots';
export const SENTINEL_ACL_RULE =
  '&+switch-master +subscribe +sentinel|get-master-addr-by-name +sentinel|sentinels';

/** What a host should do about Redis's commonest complaints. The first that matches is given. */
const ADVICE: [complaint: RegExp, advice: string][] = [
  [
    /sentinel .*(NOAUTH|WRONGPASS)/,
    'The sentinels refused the credentials; give theirs as ?sentinelPassword=PASSWORD',
  ],
  [/sentinel.*NOPERM/, `The sentinels' user needs the ACL rule "${SENTINEL_ACL_RULE}"`],
  // Within a script, Redis 7.0 and 7.2 each have other words for it.
  [/NOPERM|user executing the script|ACL failure/, `The user needs the ACL rule "${ACL_RULE}"`],
  [/WRONGPASS|invalid password/, 'The user or the password is wrong; write a % in it as %25'],
  [/NOAUTH/, 'It needs a password, as in redis://:PASSWORD@HOST'],
  [/^(CROSSSLOT|MOVED)/, 'If this is a Redis Cluster, the URL must start with redis+cluster://'],
  [/cluster support disabled/, 'This is no Redis Cluster, so the URL must start with redis://'],
  [/unknown command .ssubscribe/i, 'Redis Cluster must be of version 7.0 or later'],
  [/unknown command .eval/i, 'If this is a sentinel, the URL must be redis+sentinel://HOST:PORT/NAME'],
  [/No such master/, 'The path must be the name that the sentinels know the primary by'],
  [/self.signed|unable to (verify|get)/, 'Name the file of a private authority in NODE_EXTRA_CA_CERTS'],
];

/** The message, and what to do about it, unless it says so already. */
export function withAdvice(message: string): string {
  const advice = ADVICE.find(([complaint]) => complaint.test(message))?.[1];
  return advice && !message.includes(advice) ? `${message.replace(/\.$/, '')}. ${advice}.` : message;
}

/** Every key of ours has an expiry, so the `volatile` policies take them too. `info` is what `INFO` answered. */
export function evictionWarning(info: string): string | undefined {
  const policy = /^maxmemory_policy:([\w-]+)/m.exec(info)?.[1];
  if (!policy || policy === 'noeviction') return undefined;
  return `Redis's maxmemory-policy is ${policy}, so when its memory is full it deletes rooms without a word, lasting ones too. Set it to noeviction.`;
}
