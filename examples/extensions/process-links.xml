<?xml version="1.0" encoding="UTF-8"?>
<!-- The historian's tag for the reflux pump, which is new, is the DCS's P-110. -->
<ProcessLinks xmlns="urn:cirbus:1"
              xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Engineering</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-03T09:07:00Z</oa:CreationDateTime>
    <oa:BODID>d36684ca-e34c-598b-b3e8-649cff03edd1</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Process/>
    <UpdateLinks>
      <Link>
        <Member registry="Plant" category="Equipment" categorySource="Site" source="DCS" id="P-110"/>
        <Member registry="Plant" category="Equipment" categorySource="Site" source="Historian" id="S1.P110.PV"/>
      </Link>
    </UpdateLinks>
  </DataArea>
</ProcessLinks>
