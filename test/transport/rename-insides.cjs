// Preloaded, this gives one private part of a library another name, as a later version might. RENAME says which.
const Module = require('node:module');
const { Socket } = require('node:net');

const RENAMES = {
  "Engine.IO's transport.socket": [
    /engine\.io.build.transports.websocket\.js$/,
    /this\.socket\b/g,
    'this.link',
  ],
  "ws's _socket": [/node_modules.ws.lib./, /\b_socket\b/g, '_link'],
  "Engine.IO's packet event on a transport": [
    /engine\.io.build.(socket|transport)\.js$/,
    /"packet"(?=, (onPacket\)|packet\);\s*}))/g,
    '"frame"',
  ],
  "Socket.IO's data listener": [/socket\.io.dist.client\.js$/, /"data"/g, '"message"'],
};

const rename = RENAMES[process.env.RENAME];
if (rename) {
  const [files, from, to] = rename;
  const { _compile: compile } = Module.prototype;
  Module.prototype._compile = function (source, file, ...rest) {
    return compile.call(this, files.test(file) ? source.replace(from, to) : source, file, ...rest);
  };
} else {
  // Node's own code can't be rewritten, so each handle hides its descriptor.
  const { setNoDelay } = Socket.prototype;
  Socket.prototype.setNoDelay = function (...args) {
    if (this._handle) Object.defineProperty(this._handle, 'fd', { value: undefined });
    return setNoDelay.apply(this, args);
  };
}
