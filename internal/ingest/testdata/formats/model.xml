<?xml version="1.0" encoding="UTF-8"?>
<TrackMate version="7.11.1">
  <Log>Made up</Log>
  <Model spatialunits="micron" timeunits="sec">
    <FeatureDeclarations><SpotFeatures><Feature feature="QUALITY" isint="false" /></SpotFeatures></FeatureDeclarations>
    <AllSpots nspots="11">
      <SpotsInFrame frame="0">
        <Spot ID="1" name="ID1" QUALITY="7" POSITION_T="0.0" FRAME="0" POSITION_X="1.5" POSITION_Y="11.5" POSITION_Z="0.0" />
        <Spot ID="2" name="ID2" QUALITY="7" POSITION_T="0.0" FRAME="0" POSITION_X="9" POSITION_Y="9" POSITION_Z="0.0" />
        <Spot ID="3" name="ID3" QUALITY="7" POSITION_T="0.0" FRAME="0" POSITION_X="3" POSITION_Y="13" POSITION_Z="0.0" />
      </SpotsInFrame>
      <SpotsInFrame frame="1">
        <Spot ID="4" name="ID4" QUALITY="8" POSITION_T="0.5" FRAME="1" POSITION_X="2.5" POSITION_Y="12.5" POSITION_Z="0.0" />
        <Spot ID="5" name="ID5" QUALITY="8" POSITION_T="0.5" FRAME="1" POSITION_X="8" POSITION_Y="8" POSITION_Z="0.0" />
        <Spot ID="6" name="ID6" QUALITY="8" POSITION_T="0.5" FRAME="1" POSITION_X="4" POSITION_Y="14" POSITION_Z="0.0" />
        <Spot ID="7" name="ID7" QUALITY="8" POSITION_T="0.5" FRAME="1" POSITION_X="5" POSITION_Y="15" POSITION_Z="0.0" />
      </SpotsInFrame>
      <SpotsInFrame frame="4">
        <Spot ID="8" name="ID8" QUALITY="9" POSITION_T="2.0" FRAME="4" POSITION_X="2" POSITION_Y="12" POSITION_Z="0.0" />
        <Spot ID="9" name="ID9" QUALITY="9" POSITION_T="2.0" FRAME="4" POSITION_X="6" POSITION_Y="16" POSITION_Z="0.0" />
        <Spot ID="10" name="ID10" QUALITY="9" POSITION_T="2.0" FRAME="4" POSITION_X="7" POSITION_Y="17" POSITION_Z="0.0" />
        <Spot ID="11" name="ID11" QUALITY="NaN" POSITION_T="2.0" FRAME="4" POSITION_X="0" POSITION_Y="0" POSITION_Z="0.0" />
      </SpotsInFrame>
    </AllSpots>
    <AllTracks>
      <Track name="Track_0" TRACK_ID="0">
        <Edge SPOT_SOURCE_ID="8" SPOT_TARGET_ID="4" />
        <Edge SPOT_SOURCE_ID="1" SPOT_TARGET_ID="4" />
      </Track>
      <Track name="Track_1" TRACK_ID="1"><Edge SPOT_SOURCE_ID="2" SPOT_TARGET_ID="5" /></Track>
      <Track name="Track_2" TRACK_ID="2">
        <Edge SPOT_SOURCE_ID="3" SPOT_TARGET_ID="6" />
        <Edge SPOT_SOURCE_ID="3" SPOT_TARGET_ID="7" />
        <Edge SPOT_SOURCE_ID="6" SPOT_TARGET_ID="9" />
        <Edge SPOT_SOURCE_ID="7" SPOT_TARGET_ID="10" />
      </Track>
    </AllTracks>
    <FilteredTracks><TrackID TRACK_ID="0" /><TrackID TRACK_ID="2" /></FilteredTracks>
  </Model>
  <Settings><ImageData filename="film.tif" /></Settings>
</TrackMate>
