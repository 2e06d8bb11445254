<?xml version="1.0" encoding="UTF-8"?>
<!-- The DCS says what it calls the pump and the loop, and what the historian calls the pump. Each new
     entry gets the CIRID of the one it names. The last item names an entry that the first has just made. -->
<ProcessEquivalentEntries xmlns="http://www.openoandm.org/xml/CIR/BOD/"
                          xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>DCS</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:02:00Z</oa:CreationDateTime>
    <oa:BODID>799f0e1e-f61f-5df3-bb93-5e5e20610ef4</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Process acknowledgeCode="Always"/>
    <CreateEquivalentEntries xmlns="http://www.openoandm.org/xml/CIR/">
      <EquivalentEntry>
        <ExistingIDInSource>10004711</ExistingIDInSource>
        <ExistingSourceID>ERP</ExistingSourceID>
        <RegistryID>Plant</RegistryID>
        <CategoryID>Equipment</CategoryID>
        <CategorySourceID>Site</CategorySourceID>
        <Entry>
          <IDInSource>P-101</IDInSource>
          <SourceID>DCS</SourceID>
        </Entry>
      </EquivalentEntry>
      <EquivalentEntry>
        <ExistingIDInSource>10004726</ExistingIDInSource>
        <ExistingSourceID>ERP</ExistingSourceID>
        <RegistryID>Plant</RegistryID>
        <CategoryID>Equipment</CategoryID>
        <CategorySourceID>Site</CategorySourceID>
        <Entry>
          <IDInSource>TIC-106</IDInSource>
          <SourceID>DCS</SourceID>
        </Entry>
      </EquivalentEntry>
      <EquivalentEntry>
        <ExistingIDInSource>P-101</ExistingIDInSource>
        <ExistingSourceID>DCS</ExistingSourceID>
        <RegistryID>Plant</RegistryID>
        <CategoryID>Equipment</CategoryID>
        <CategorySourceID>Site</CategorySourceID>
        <Entry>
          <IDInSource>S1.P101.PV</IDInSource>
          <SourceID>Historian</SourceID>
        </Entry>
      </EquivalentEntry>
    </CreateEquivalentEntries>
  </DataArea>
</ProcessEquivalentEntries>
