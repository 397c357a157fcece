import './profile.css';

export { receiveAccount } from './other-device.js';
export { openProfile } from './profile-dialog.js';
