// Loaded into a node with --import, so that the proxies of network.js can tell its connections from other nodes'.
import net from 'node:net';

const { createConnection } = net;
net.createConnection = (options, ...rest) =>
  createConnection({ ...options, localAddress: process.env.SOURCE_ADDRESS }, ...rest);
