import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";

const IDS_SHOWN = 8;

/** The one key of a file, or the one that has this id. */
export function chooseKey<Key>(
  keys: readonly Key[],
  idOf: (key: Key) => string,
  name: string,
  keyId: string | undefined,
): Key {
  const fitting = keys.filter((key) => keyId === undefined || idOf(key) === keyId);
  if (fitting.length === 1) return fitting[0];
  const ids = [...new Set(keys.map(idOf).filter(Boolean))];
  const listed = `${ids
    .slice(0, IDS_SHOWN)
    .map((id) => (id.length <= 100 && /^[\w.@+/=-]+$/.test(id) ? id : quote(id)))
    .join(", ")}${ids.length > IDS_SHOWN ? ", …" : ""}`;
  const found =
    keyId === undefined ? `${keys.length} RSA keys` : `${fitting.length} RSA keys with the id ${quote(keyId)}`;
  const choosable = ids.length > 0 && (keyId === undefined || fitting.length === 0);
  const remedy = choosable
    ? `Choose with --key-id from ${listed}`
    : "Put the one to use in a file of its own, and leave --key-id out";
  throw new InputError(`${name} holds ${found}. ${remedy}.`);
}
