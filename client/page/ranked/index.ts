import './ranked.css';

export { resultScreen } from './result-screen.js';
export { searchScreen } from './search-screen.js';
