<?xml version="1.0" encoding="UTF-8"?>
<!-- Who changed the feed pump's power, and when? -->
<GetHistory xmlns="urn:cirbus:1"
            xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Engineering</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-03T09:06:00Z</oa:CreationDateTime>
    <oa:BODID>1d07e9b5-48b1-54e4-8eaa-3a01b80e4f5e</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Get/>
    <HistoryQuery id="10004711" source="ERP" property="Power"/>
  </DataArea>
</GetHistory>
