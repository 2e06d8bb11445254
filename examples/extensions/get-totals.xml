<?xml version="1.0" encoding="UTF-8"?>
<!-- How many entries has the ERP, and what power do they add up to? -->
<GetEntries xmlns="urn:cirbus:1"
            xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Engineering</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-03T09:04:00Z</oa:CreationDateTime>
    <oa:BODID>5b9235d8-a699-5178-97e2-c8eba8b701c0</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Get/>
    <EntryQuery>
      <Where>
        <Test field="SourceID" value="ERP"/>
      </Where>
      <Aggregate function="count"/>
      <Aggregate function="sum" property="Power"/>
    </EntryQuery>
  </DataArea>
</GetEntries>
