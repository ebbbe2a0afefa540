package layout

// trackers are the programs that follow particles in a film: TrackMate, trackpy and MOSAIC. A track's id
// outranks any other, because TrackMate's column ID numbers the spots.
var trackers = field{
	trackIDs: "trackid track tracknumber trackindex trackno particle particleid trajectory trajectoryid traj trajid",

	times:  "positiont",
	frames: "frame frames framenumber frameno slice",

	coordinates: "% position% %position pos% %pos locationcenter% areashapecenter% center% centre% %center " +
		"centroid% %centroid coord% %coord %coordinate",
	movies:       "movie movieid video videoid film file filename fov cell cellid well condition experiment replicate",
	timePrefixes: "frame",
}
