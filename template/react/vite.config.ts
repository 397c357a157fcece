import react from '@vitejs/plugin-react';
import { snakepit } from 'snakepit/vite';
import { defineConfig, loadEnv } from 'vite';

export default defineConfig(({ mode }) => {
  if (mode === 'itch' && !loadEnv(mode, '.').VITE_SERVER_URL)
    throw new Error("Set VITE_SERVER_URL to your server's address, in the environment or in .env.itch.");
  return {
    // Relative links, so that the page works under any path.
    base: './',
    plugins: [react(), snakepit({ games: './src/game.ts' })],
  };
});
