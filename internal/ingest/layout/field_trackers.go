package layout

// trackers are the programs that follow particles in a film: TrackMate, trackpy and MOSAIC. A track's id
// outranks any other, because TrackMate's column ID numbers the spots.
var trackers = field{
	trackIDs: "trackid track tracknumber trackindex trackno particle particleid trajectory trajectoryid traj trajid",

	times:  "positiont",
	frames: "frame frames framenumber frameno slice",

	coordinates:  "x y z positionx positiony positionz posx posy posz xpos ypos zpos",
	movies:       "movie movieid video videoid film file filename fov cell cellid well condition experiment replicate",
	timePrefixes: "frame",
}
