<?xml version="1.0" encoding="UTF-8"?>
<!-- The machines of over 10 kW that are not standbys, the strongest first, with only their power. -->
<GetEntries xmlns="urn:cirbus:1"
            xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Engineering</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-03T09:03:00Z</oa:CreationDateTime>
    <oa:BODID>cb1cc47f-6ead-50f8-852b-8de87c6fbd7e</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Get/>
    <EntryQuery>
      <Where>
        <Test property="Power" is="greater" as="number" value="10"/>
        <Not>
          <Test field="Name" is="like" value="Standby.*"/>
        </Not>
      </Where>
      <Select>Power</Select>
      <Sort property="Power" as="number" order="descending"/>
    </EntryQuery>
  </DataArea>
</GetEntries>
