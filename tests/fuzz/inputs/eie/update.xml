<CygNetEnterpriseOperations><UpdateObjectsReq><HistoricalMode>No</HistoricalMode><Objects><Pump><Key><Number>1</Number></Key>
<Inactive>yes</Inactive></Pump></Objects></UpdateObjectsReq></CygNetEnterpriseOperations>
