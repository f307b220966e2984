/** The flags of `implement`. The shipped devices and the cores' bills were fitted to these. */
export const FITTED = [
  "--device ecp5-25f --arch cox-rower --bits 128 --width 18 --rowers 2",
  "--device ecp5-25f --bits 64 --width 16 --block-channels 2 --fold 1x2 --pipeline 6",
  "--device ecp5-45f --arch cox-rower --bits 128 --width 34 --rowers 1 --pipeline 6",
  "--device xc7a200t --arch bajard --bits 96 --width 17 --rowers 3 --pipeline 6",
  "--device xc7a200t --arch cox-rower --bits 200 --width 24 --rowers 2 --pipeline 5",
  "--device xc7k325t --arch cox-rower --bits 128 --width 34 --rowers 2",
  "--device xc7k325t --bits 40 --width 17 --block-channels 1 --fold 2x1 --pipeline 6",
];

/** No figure of a device was fitted to these. */
export const CHECKED = [
  "--device ecp5-25f --arch cox-rower --bits 96 --width 17 --rowers 2 --pipeline 5",
  "--device ecp5-25f --bits 60 --width 18 --block-channels 1 --fold 2x1 --pipeline 8",
  "--device ecp5-45f --arch bajard --bits 256 --width 32 --rowers 2 --pipeline 10",
  "--device ecp5-45f --bits 128 --width 24 --block-channels 1 --fold 1x2 --share-gamma --pipeline 5",
  "--device xc5vsx95t --arch bajard --bits 128 --width 20 --rowers 1 --pipeline 6",
  "--device xc7a200t --arch cox-rower --bits 160 --width 30 --rowers 2 --pipeline 7",
  "--device xcvu9p --bits 100 --width 26 --block-channels 1 --fold 1x1 --pipeline 8",
];

/** Nor to these, which take ten minutes each. */
export const LARGE = [
  "--arch cox-rower --width 54 --rowers 10 --pipeline 8",
  "--width 36 --block-channels 3 --fold 1x2 --share-gamma --pipeline 7",
].map((flags) => `--device ecp5-85f --bits 2048 --schedule window ${flags}`);
