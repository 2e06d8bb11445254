<?xml version="1.0" encoding="UTF-8"?>
<!-- The entries whose tag ends in "pump", as they were after the first command, one to a page. -->
<GetRegistry xmlns="http://www.openoandm.org/xml/CIR/BOD/"
             xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Engineering</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-03T09:01:00Z</oa:CreationDateTime>
    <oa:BODID>11c3ae8b-04ae-51d3-9fa9-c6df55993718</oa:BODID>
    <oa:UserArea>
      <Options xmlns="urn:cirbus:1" asOf="1" pageSize="1" wildcards="glob"/>
    </oa:UserArea>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Get/>
    <GetRegistry xmlns="http://www.openoandm.org/xml/CIR/">
      <Filter>
        <EntryFilter>
          <Tag>*pump</Tag>
        </EntryFilter>
      </Filter>
    </GetRegistry>
  </DataArea>
</GetRegistry>
