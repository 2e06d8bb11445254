<?xml version="1.0" encoding="UTF-8"?>
<!-- What do the other systems call the pump that the DCS calls P-101? -->
<GetEquivalentEntries xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                      xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Dashboard</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:08:00Z</oa:CreationDateTime>
    <oa:BODID>87021a12-be3b-5ea3-a632-64a89498b400</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Get/>
    <GetEquivalentEntries xmlns="http://www.openoandm.org/xml/CIR/">
      <EntryIdentifier>
        <RegistryID>Plant</RegistryID>
        <CategoryID>Equipment</CategoryID>
        <CategorySourceID>Site</CategorySourceID>
        <EntryIDInSource>P-101</EntryIDInSource>
        <EntrySourceID>DCS</EntrySourceID>
      </EntryIdentifier>
    </GetEquivalentEntries>
  </DataArea>
</GetEquivalentEntries>
