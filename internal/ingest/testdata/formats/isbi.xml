<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<root>
<TrackContestISBI2012 SNR="7" density="low" scenario="VESICLE">
<particle><detection t="3" x="1.5" y="11.5" z="0"/><detection t="4" x="2.5" y="12.5" z="0"/></particle>
<particle><detection t="0" x="3" y="13" z="0"/><detection t="2" x="-1" y="9" z="0"/></particle>
</TrackContestISBI2012>
</root>
