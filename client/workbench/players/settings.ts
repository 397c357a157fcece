export const MOST_PLAYERS = 8;
export const SCREENS = { Desktop: [900, 600], Phone: [390, 740], 'Phone, wide': [740, 390] } as const;

const KEY = 'snakepit.workbench';

export interface Settings {
  players: number;
  hasSpectator: boolean;
  screen: keyof typeof SCREENS;
  /** The page's address. Empty for Vite's own. */
  path: string;
}

/** They outlast a reload. The links don't, so that a slow one is never forgotten. */
export function loadSettings(): Settings {
  const settings: Settings = { players: 2, hasSpectator: false, screen: 'Desktop', path: '' };
  try {
    const { players, hasSpectator, screen, path } = JSON.parse(localStorage.getItem(KEY) ?? '{}');
    if (Number.isInteger(players) && players >= 1 && players <= MOST_PLAYERS) settings.players = players;
    if (Object.hasOwn(SCREENS, screen)) settings.screen = screen;
    if (typeof path === 'string') settings.path = path;
    settings.hasSpectator = hasSpectator === true;
  } catch {
    // The programmer's page shares this storage.
  }
  return settings;
}

export const saveSettings = (settings: Settings): void => localStorage.setItem(KEY, JSON.stringify(settings));
