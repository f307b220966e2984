// The α path and the register multiplexers.

export function sumShifted(to: usize, addend: usize, from: usize, count: u32, shift: i32, stride: usize): void {
  const end = from + count * stride;
  for (let lane: usize = 0; lane < stride; lane += 16) {
    let sum = v128.load(addend ? addend + lane : 0);
    for (let at = from + lane; at < end; at += stride) sum = i32x4.add(sum, i32x4.shr_u(v128.load(at), shift));
    v128.store(to + lane, sum);
  }
}

export function addLookup(
  to: usize,
  from: usize,
  index: usize,
  offset: u32,
  shift: u32,
  table: usize,
  rows: u32,
  moduli: usize,
  count: u32,
  stride: usize,
): void {
  for (let lane: usize = 0; lane < stride; lane += 4) {
    // A damaged α must not read past the table.
    const row = u32(min((u64(load<u32>(index + lane)) + u64(offset)) >> u64(shift), u64(rows - 1)));
    const entry = table + row * count * 8;
    for (let j: u32 = 0, at = lane; j < count; j++, at += stride) {
      const m = load<u64>(moduli + j * 8);
      const sum = u64(load<u32>(from + at)) + load<u64>(entry + j * 8);
      store<u32>(to + at, u32(min(sum, sum - m)));
    }
  }
}

function copyWord(to: usize, from: usize, wordBytes: usize): void {
  if (wordBytes === 4) store<u32>(to, load<u32>(from));
  else store<u64>(to, load<u64>(from));
}

/** Each lane reads the register that `choices` names for its control byte. */
export function gather(
  to: usize,
  registers: usize,
  size: usize,
  choices: usize,
  control: usize,
  wordBytes: usize,
  stride: usize,
): void {
  for (let lane: usize = 0; lane < stride; lane += wordBytes, control++) {
    const register = registers + u32(load<u64>(choices + usize(load<u8>(control)) * 8)) * size;
    for (let at = lane; at < size; at += stride) copyWord(to + at, register + at, wordBytes);
  }
}

/** Each lane writes the register that `choices` names for its control byte. */
export function scatter(
  from: usize,
  registers: usize,
  size: usize,
  choices: usize,
  control: usize,
  wordBytes: usize,
  stride: usize,
): void {
  for (let lane: usize = 0; lane < stride; lane += wordBytes, control++) {
    const register = registers + u32(load<u64>(choices + usize(load<u8>(control)) * 8)) * size;
    for (let at = lane; at < size; at += stride) copyWord(register + at, from + at, wordBytes);
  }
}
