/** How often a node looks at its rooms and connections. */
export const PULSE_MS = 100;
/** A room is stored on the first pulse after this long, which is more than twice a second. */
export const RENEW_MS = 350;
/** After this long without a renewal, a room may be taken from an owner that is frozen or cut off. */
export const LEASE_MS = 2000;
/** It may be taken this soon if the owner's connection has closed, so the owner counts on no more. */
export const SURE_MS = 1500;
/** A process that has stood still for this long may have lost its leases. */
export const STALL_MS = LEASE_MS - RENEW_MS - PULSE_MS;
/** After a break, how long a node that is slow to reconnect has to write its rooms back. */
export const WRITE_BACK_MS = 10_000;
/** A node that still beats is only slow, and keeps a room for this long after its lease. */
export const GRACE_MS = 5000;
/** A room that no one is connected to renews this seldom, which is within that grace, and again before it acts. */
export const REST_MS = 4000;
/** A node looks at such rooms only this often, so that many renew at once. */
export const REST_PULSE_MS = 1000;
/** A heartbeat is late after this long: the node, or Redis, may be in trouble. */
export const LATE_MS = 600;
/** Redis is given up after this many pulses with no answer, which is before the leases run out. */
export const SILENT_PULSES = 9;
