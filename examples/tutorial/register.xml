<?xml version="1.0" encoding="UTF-8"?>
<!-- The laboratory says what it calls the pump that the DCS calls P-101. -->
<ProcessEquivalentEntries xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                          xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>LIMS</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:02:00Z</oa:CreationDateTime>
    <oa:BODID>4d0c7f0e-2b7a-4c59-9b53-7e1f6a8d2c14</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Process acknowledgeCode="Always"/>
    <CreateEquivalentEntries xmlns="http://www.openoandm.org/xml/CIR/">
      <EquivalentEntry>
        <ExistingIDInSource>P-101</ExistingIDInSource>
        <ExistingSourceID>DCS</ExistingSourceID>
        <RegistryID>Plant</RegistryID>
        <CategoryID>Equipment</CategoryID>
        <CategorySourceID>Site</CategorySourceID>
        <Entry>
          <IDInSource>FEED-PUMP-A</IDInSource>
          <SourceID>LIMS</SourceID>
        </Entry>
      </EquivalentEntry>
    </CreateEquivalentEntries>
  </DataArea>
</ProcessEquivalentEntries>
