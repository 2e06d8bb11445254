<CygNetEnterpriseOperations><GetObjectAttributeHistoryReq><Key><Number>1</Number></Key><AttrToExport><Name/></AttrToExport>
<HistoryParameters><EarliestTime>d-1</EarliestTime><LatestTime>2026-01-01T00:00:00Z</LatestTime><RollupType>None</RollupType>
<MaxEntries>1</MaxEntries><NextEntry><Time>S-1</Time></NextEntry></HistoryParameters></GetObjectAttributeHistoryReq></CygNetEnterpriseOperations>
