package fault

type warningKind struct {
	code     string
	severity Severity
}

// warningKinds has every code, in the order in which to mend them. docs/warnings.md explains each.
var warningKinds = []warningKind{
	// Reading: the paths may not be those that were meant.
	{"mixed_rows", Caution},
	{"mixed_columns", Caution},
	{"ids_may_repeat", Caution},
	{"time_doubtful", Caution},
	{"missing_code", Caution},
	{"short_rows", Caution},
	{"layout_guessed", Caution},
	{"tables_joined", Caution},
	{"subjects_parted", Caution},
	{"subjects_reset", Caution},
	{"similar_ids", Caution},
	{"where_unmatched", Caution},
	{"option_unused", Caution},
	{"coordinates_in_degrees", Caution},
	{"censored_values", Caution},

	// Reading: what was done.
	{"times_adjusted", Note},
	{"ids_numbered", Note},
	{"ids_prefixed", Note},
	{"ids_filled_down", Note},
	{"subjects_joined", Note},
	{"tracks_cut", Note},
	{"columns_left_out", Note},
	{"rows_left_out", Note},
	{"subjects_left_out", Note},
	{"coordinate_left_out", Note},
	{"still_tracks", Note},
	{"encoding_guessed", Note},

	// The kind of model, and its drift.
	{"fit_failed", Serious},
	{"tracks_suspected", Serious},
	{"only_velocity_varies", Serious},
	{"level_is_start", Caution},
	{"drift_suspected", Serious},
	{"shared_drift", Serious},

	// The transform.
	{"transform_suspected", Serious},

	// Noise and blur.
	{"noise_suspected", Serious},
	{"blur_suspected", Serious},
	{"hurst_confounded", Serious},
	{"coordinates_differ", Caution},
	{"frames_differ", Caution},

	// Who varies.
	{"column_explains_effects", Caution},
	{"outlying_subjects", Caution},
	{"outlying_effects", Caution},

	// Misfit with no known cause.
	{"parameter_at_bound", Serious},
	{"not_identified", Serious},
	{"fit_not_converged", Serious},
	{"poor_fit", Serious},
	{"heavy_tails", Caution},
	{"coarse_steps", Caution},
	{"curve_too_fine", Caution},

	// Precision.
	{"few_subjects", Note},
	{"no_heterogeneity", Caution},
	{"noise_dominates", Caution},
	{"immobile_tracks", Caution},
	{"few_clusters", Caution},
	{"support_ignored", Caution},
	{"deconvolution_failed", Caution},
	{"method_replaced", Caution},
	{"clustered_errors", Note},
	{"drift_held", Note},

	// Forecasts.
	{"forecast_diverges", Caution},
	{"forecast_far", Caution},
	{"forecast_untested", Caution},
	{"forecast_widened", Note},

	// How the curves are drawn.
	{"no_spread", Caution},
	{"tied_effects", Caution},
	{"bandwidth_fallback", Note},
	{"negative_density", Note},
	{"grid_trimmed", Note},
	{"grid_coarse", Note},

	// Studies.
	{"option_overridden", Caution},
}
