<?xml version="1.0" encoding="UTF-8"?>
<!-- The ERP's entries whose tag ends in "pump" and that have the property Power. In a pattern, ".*" is
     any text. -->
<GetRegistry xmlns="http://www.openoandm.org/xml/CIR/BOD/"
             xmlns:oa="http://www.openapplications.org/oagis/9" releaseID="1.0">
  <oa:ApplicationArea>
    <oa:Sender>
      <oa:LogicalID>Dashboard</oa:LogicalID>
    </oa:Sender>
    <oa:CreationDateTime>2026-03-02T08:07:00Z</oa:CreationDateTime>
    <oa:BODID>c88eaff1-1ae4-5ee6-83c8-c64627416964</oa:BODID>
  </oa:ApplicationArea>
  <DataArea>
    <oa:Get/>
    <GetRegistry xmlns="http://www.openoandm.org/xml/CIR/">
      <Filter>
        <RegistryFilter>
          <ID>Plant</ID>
        </RegistryFilter>
        <EntryFilter>
          <SourceID>ERP</SourceID>
          <Tag>.*pump</Tag>
        </EntryFilter>
        <PropertyFilter>
          <ID>Power</ID>
        </PropertyFilter>
      </Filter>
    </GetRegistry>
  </DataArea>
</GetRegistry>
