import { useEffect, useLayoutEffect, useState } from "preact/hooks";

export type Theme = "light" | "dark";

const STORED = "systole-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = (): Theme => (systemIsDark.matches ? "dark" : "light");

/** Storage can be switched off, and a theme is not worth failing for. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/** The system's theme, until the user chooses the other. */
export function useTheme(): readonly [Theme, toggle: () => void] {
  const [system, setSystem] = useState(systemTheme);
  const [chosen, setChosen] = useState(() => withStorage((storage) => storage.getItem(STORED)));
  const theme = chosen === "light" || chosen === "dark" ? chosen : system;
  useEffect(() => systemIsDark.addEventListener("change", () => setSystem(systemTheme())), []);
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
  }, [theme]);
  const toggle = (): void => {
    const next = theme === "dark" ? "light" : "dark";
    setChosen(next === system ? null : next);
    withStorage((storage) => (next === system ? storage.removeItem(STORED) : storage.setItem(STORED, next)));
  };
  return [theme, toggle];
}
