import { randomBytes } from 'node:crypto';

export const randomId = (bytes: number): string => randomBytes(bytes).toString('base64url');
