/** Scripts may read these by position, so they keep this order, and every other column follows them. */
export const RELEASED_COLUMNS: readonly string[] = `
  status arch preset bits width_bits block_channels channels alpha_bits delta rowers blocks rom_bits proven
  topology feedback mesh_routing link_latency_ns link_bandwidth_gbit_per_s timing clock_mhz schedule op count
  exponent_bits seed transport hosts hosts_asked lanes lanes_asked checked wrong chip_multiply_ns chip_step_ns
  chip_operation_ns chip_compute_ns chip_latency_ns chip_serialisation_ns chip_queueing_ns chip_feedback_ns
  chip_verdict chip_channel_multiplications chip_moved_bits chip_pins pairing_lazy pairing_reductions
  pairing_moved_bits wall_startup_s wall_run_s wall_multiplications_per_s wall_hop_p50_us traffic_messages
  traffic_bytes recoveries error curve formula close_bases allow_unproven column_latency_ns
  column_bandwidth_gbit_per_s feedback_latency_ns feedback_bandwidth_gbit_per_s tech in_flight pin_rate_gbit_per_s
  kong_bound ecmul_reductions ecmul_moved_bits ecmul_reductions_per_bit formula_reductions formula_moved_bits
  kernel chip_area_mm2 chip_energy_nj chip_interval_ns chip_operations_per_s chip_register_bits
  chip_saturating_in_flight chip_balance_gbit_per_s chip_pins_at_rate chip_limit chip_limit_speedup caveat
`
  .trim()
  .split(/\s+/);
