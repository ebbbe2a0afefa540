package ingest

// This file holds samples of trackers' exports.

const (
	cellProfiler = "ImageNumber,ObjectNumber,Nuclei_Location_Center_X,Nuclei_Location_Center_Y," +
		"Nuclei_Location_Center_Z,Nuclei_TrackObjects_Label_50,Nuclei_TrackObjects_ParentObjectNumber_50|" +
		"1,1,1,6,0,1,0|1,2,3,8,0,2,0|2,1,5,9,0,2,2|2,2,2,7,0,1,1"
	imaris = "|Position| ==================== |" +
		"Position X,Position Y,Position Z,Unit,Category,Collection,Time,TrackID,ID,|" +
		"1,6,4,um,Spot,Position,1,1,0,|3,8,4,um,Spot,Position,1,2,1,|2,7,4,um,Spot,Position,2,1,2,|" +
		"5,9,4,um,Spot,Position,2,2,3,"
	manualTracking = " ,Track n\xb0,Slice n\xb0,X,Y,Distance,Velocity,Pixel Value|" +
		"1,1,1,1,6,-1,-1,40|2,1,2,2,7,1.4,0.7,41|3,2,1,3,8,-1,-1,44|4,2,2,5,9,2.2,1.1,47"
	multiMeasure = " ,Area1,X1,Y1,Area2,X2,Y2|1,50,1,6,60,3,8|2,51,2,7,61,5,9"
	deepLabCut   = "scorer,n,n,n,n,n,n|individuals,m,m,m,f,f,f|bodyparts,ear,ear,ear,ear,ear,ear|" +
		"coords,x,y,likelihood,x,y,likelihood|0,1,6,0.9,3,8,0.9|1,2,7,0.9,5,9,0.9"
	movebank = "event-id,visible,timestamp,location-long,location-lat,tag-voltage,sensor-type," +
		"individual-taxon-canonical-name,tag-local-identifier,individual-local-identifier|" +
		"1,true,2020-03-01 00:00:00.000,1,6,3600,gps,Ciconia,77,Kit|" +
		"2,false,2020-03-01 12:00:00.000,90,0,3600,gps,Ciconia,77,Kit|" +
		"3,true,2020-03-02 00:00:00.000,2,7,3590,gps,Ciconia,78,Kit"
	withUntracked = "trajectory,frame,x,y|1,1,1,6|-1,1,0,0|-1.0,1,9,9|1,2,2,7|2,1,3,8|2,2,5,9"
	partedTracks  = "frame,x,y|1,1,6|2,2,7|||1,3,8|2,5,9|"
	twoTracks     = "1[1 2][1 2][6 7] 2[1 2][3 5][8 9]"
)

var trackerSamples = []sample{
	{"CellProfiler", cellProfiler, "value=x,y", twoTracks},
	{"Imaris", imaris, "value=x,y,z", twoTracks + " !coordinate_left_out"},
	{"Imaris, with a step", imaris, "value=x&step=3", "1[3 6][1 2] 2[3 6][3 5]"},
	{"Manual Tracking", manualTracking, "value=x,y", twoTracks},
	{"Multi Measure", multiMeasure, "value=x,y", twoTracks + " !layout_guessed"},
	{"Multi Measure, no measure named", multiMeasure, "", `?one of "Area", "X", "Y"`},
	{
		"Multi Measure, named regions", " ,Label,Mean(a),Mean(b)|1,f:1,1,3|2,f:2,2,5", "layout=columns",
		"a[1 2][1 2] b[1 2][3 5]",
	},
	{"a matrix from R", `"",X1,X2,X3|1,1,2,3|2,3,5,4`, "step=1", "1[0 1 2][1 2 3] 2[0 1 2][3 5 4]"},
	{"DeepLabCut", deepLabCut, "value=x,y&step=0.5", "m/ear[0 0.5][1 2][6 7] f/ear[0 0.5][3 5][8 9]"},
	{"DeepLabCut, less one", deepLabCut, "value=y&ignore=f/ear", "m/ear[0 1][6 7]"},
	{"Movebank", movebank, "value=x,y", "Kit[0 1][1 2][6 7] !coordinates_in_degrees"},
	{"spots with no track", withUntracked, "value=x,y", twoTracks + " !rows_left_out"},
	{"no track, by any name", "id,frame,x|-1,1,5|-1,3,6|0,1,1|0,2,2", "", "0[1 2][1 2] !rows_left_out"},
	{"spaces after the commas", "track, frame, x|0, 1, 1|−1, 1, 9|0, 2, 2", "", "0[1 2][1 2] !rows_left_out"},
	{"a subject called -1", "id,t,x|-1,0,1|-1,1,2", "", "-1[0 1][1 2]"},
	{"empty lines", partedTracks, "value=x,y", twoTracks + " !subjects_parted"},
	{
		"comments, and no header", "# a|0 1.5|1 2|2 4|# b|0 3|1 5.5|2 1", "",
		"1[0 1 2][1.5 2 4] 2[0 1 2][3 5.5 1] !layout_guessed !subjects_parted",
	},
	{"a header for each", "t,value|0,1|1,2|t,value|0,3|1,5", "", "1[0 1][1 2] 2[0 1][3 5] !subjects_parted"},
	{"times that run on", "t,x|0,1|1,2||5,3|6,5", "", "file[0 1 5 6][1 2 3 5] !subjects_parted"},
	{"those parted", "t,x|0,1|1,2||5,3|6,5", "subject=block", "1[0 1][1 2] 2[5 6][3 5]"},
	{"those kept whole", "t,x|0,1|2,2||1,3|3,5", "subject=file", "file[0 1 2 3][1 3 2 5]"},
	{
		"parts with no times", "x,y|1,6|2,7||3,8|5,9", "subject=block&step=1&value=x,y",
		"1[0 1][1 2][6 7] 2[0 1][3 5][8 9]",
	},
	{"empty lines beside ids", "id,t,x|a,0,1|a,1,2||b,0,3|b,1,5", "", twoColumns},
}
